#include "board.h"

#include <cstdlib>
#include <fstream>

namespace {
constexpr double RecentSamples = 5e4;  // over which the emitted covariance forgets
}

void Board::setTransmitter(int chain, Tuning tuning) {
    transmitGains[chain] = tuning.gain;
    air.setTransmitter(index, chain, tuning);
}

// Every fourth sample is enough, and keeps this out of the profile.
void Board::tally(const std::vector<cf> &first, const std::vector<cf> &second) {
    const std::vector<cf> *samples[] = {&first, &second};
    const double kept = std::exp(-double(first.size()) / RecentSamples);
    for (int row = 0; row < Chains; row++) {
        for (int column = 0; column < Chains; column++) {
            cf sum;
            for (size_t t = 0; t < first.size(); t += 4) {
                sum += (*samples[row])[t] * std::conj((*samples[column])[t]);
            }
            recent[row][column] = kept * recent[row][column] + std::complex<double>(sum);
        }
    }
}

void Board::report() const {
    const char *path = getenv("BOARDS_LOG");
    if (!path || firstSamples == Forever) {
        return;
    }
    std::ofstream log(path, std::ios::app);
    log << std::boolalpha << R"({"serial":")" << spec.serial << R"(","late_packets":)" << latePackets << R"(,"overflows":)"
        << overflows << R"(,"streaming":)" << isStreaming() << R"(,"transmit_gain":)" << std::max(transmitGains[0], transmitGains[1])
        << R"(,"covariance":[)";
    for (int entry = 0; entry < Chains * Chains; entry++) {
        const std::complex<double> value = recent[entry / Chains][entry % Chains];
        log << (entry ? ",[" : "[") << value.real() << "," << value.imag() << "]";
    }
    log << "]}\n";
}
