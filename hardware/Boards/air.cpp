#include "air.h"

#include <algorithm>
#include <cmath>

namespace {
constexpr int Taps = 16;
constexpr int Phases = 2048;
constexpr int Block = 256;
constexpr int Padding = Block + 2 * Taps;
constexpr int NoiseOffsets = 1 << 18;
constexpr double MemorySeconds = 3;    // for which a stalled host can still be given what its board heard
constexpr double LatencySamples = 24;  // in both radios' filters; it also keeps the interpolator causal
constexpr double SameClock = 1e-4;     // rates this close share one interpolator setting over a block

// A transmitter's carrier as a receiver's mixer turns it.
class Beat {
public:
    Beat(const Tuning &from, const Stretch &at) : hz(from.carrierHz - at.tuning.carrierHz), from(from), at(at) {
        const std::complex<double> turn = std::polar(1., 2 * M_PI * hz * at.step);
        std::complex<double> phasor = 1;
        for (cf &value : spin) {
            value = cf(phasor);
            phasor *= turn;
        }
    }

    cf spin[Block];  // from the start of a block

    bool isInBand() const { return std::abs(hz) * at.step <= .5; }

    cf atSample(int sample) const {
        const double turns = std::fmod(hz * (at.start + sample * at.step), 1.);
        return std::polar(from.gain, float(2 * M_PI * turns + from.phase - at.tuning.phase));
    }

private:
    const double hz;
    const Tuning &from;
    const Stretch &at;
};

void addCarrier(cf level, const Tuning &from, const Stretch &at, cf *out) {
    const Beat beat(from, at);
    for (int done = 0; beat.isInBand() && done < at.count; done += Block) {
        const cf weight = level * beat.atSample(done);
        const int count = std::min(Block, at.count - done);
        for (int t = 0; t < count; t++) {
            out[done + t] += weight * beat.spin[t];
        }
    }
}

// A Hann-windowed sinc.
float tap(double offset) {
    const double sinc = std::abs(offset) < 1e-9 ? 1 : std::sin(M_PI * offset) / (M_PI * offset);
    return float(sinc * (.5 + .5 * std::cos(2 * M_PI * offset / Taps)));
}

void filter(const float *taps, const cf *samples, int count, cf *out) {
    const auto *in = reinterpret_cast<const float *>(samples);
    for (int t = 0; t < 2 * count; t++) {
        float sum = 0;
        for (int i = 0; i < Taps; i++) {
            sum += taps[i] * in[t + 2 * i];
        }
        reinterpret_cast<float *>(out)[t] = sum;
    }
}
}  // namespace

Air::Air(const Scene &scene) : scene(scene), antennas(Chains * scene.boards.size()), noise(2 * NoiseOffsets) {
    for (int phase = 0; phase <= Phases; phase++) {
        for (int i = 0; i < Taps; i++) {
            interpolators.push_back(tap(i - (Taps / 2 - 1) - double(phase) / Phases));
        }
    }
    std::normal_distribution<float> normal(0, .5f);  // two complex draws add up to unit power
    for (cf &value : noise) {
        value = {normal(random), normal(random)};
    }
}

void Air::emit(const Stretch &at, const std::vector<cf> &samples) {
    const cf image = scene.boards[at.board].chains[at.chain].txImage;
    auto emission = std::make_shared<Emission>(Emission{at, std::vector<cf>(at.count + 2 * Padding)});
    for (int t = 0; t < at.count; t++) {
        emission->padded[Padding + t] = samples[t] + image * std::conj(samples[t]);
    }

    const std::lock_guard hold(lock);
    auto &emitted = antennas[Chains * at.board + at.chain].emitted;
    while (!emitted.empty() && emitted.front()->at.end() < at.start - MemorySeconds) {
        emitted.pop_front();
    }
    emitted.push_back(std::move(emission));
}

void Air::setTransmitter(int board, int chain, Tuning tuning) {
    const std::lock_guard hold(lock);
    antennas[Chains * board + chain].tuning = tuning;
}

void Air::disconnect(int board) {
    const std::lock_guard hold(lock);
    for (int chain = 0; chain < Chains; chain++) {
        antennas[Chains * board + chain].isConnected = false;
    }
}

std::vector<cf> Air::hear(const Stretch &at) {
    std::vector<cf> heard(at.count);
    addNoise(at, heard.data());
    for (const Link &link : scene.links) {
        for (int chain = 0; link.to == at.board && chain < Chains; chain++) {
            addAntenna(link, chain, at, heard.data());
        }
    }
    const ChainSpec spec = scene.boards[at.board].chains[at.chain];
    const float gain = at.tuning.gain;
    for (cf &value : heard) {
        value = gain * (value + spec.rxImage * std::conj(value)) + spec.dc;
    }
    return heard;
}

// Two random pieces of one table, one of them backwards, cost far less than fresh draws and do not repeat.
void Air::addNoise(const Stretch &at, cf *out) {
    std::unique_lock hold(lock);
    const cf *forwards = &noise[random() % NoiseOffsets];
    const cf *backwards = &noise[random() % NoiseOffsets + at.count];
    hold.unlock();
    const float level = scene.boards[at.board].noise;
    for (int t = 0; t < at.count; t++) {
        out[t] += level * (forwards[t] + backwards[-t]);
    }
}

void Air::addAntenna(const Link &link, int chain, const Stretch &at, cf *out) {
    const double earliest = at.start - (link.delaySamples + LatencySamples + Taps) * at.step;
    std::vector<std::shared_ptr<const Emission>> overlapping;
    std::unique_lock hold(lock);
    const Antenna &antenna = antennas[Chains * link.from + chain];
    if (!antenna.isConnected) {
        return;
    }
    const Tuning tuning = antenna.tuning;
    for (auto next = antenna.emitted.rbegin(); next != antenna.emitted.rend() && (*next)->at.end() > earliest; ++next) {
        if ((*next)->at.start < at.end()) {
            overlapping.push_back(*next);
        }
    }
    hold.unlock();

    const ChainSpec &sender = scene.boards[link.from].chains[chain];
    const cf path = scene.boards[at.board].chains[at.chain].rxGain * link.h[at.chain][chain] * sender.txGain;
    for (const auto &emission : overlapping) {
        addEmission(path, link.delaySamples, *emission, at, out);
    }
    if (sender.leakage != cf() && tuning.gain > 0) {
        addCarrier(path * sender.leakage, tuning, at, out);
    }
}

void Air::addEmission(cf path, double delaySamples, const Emission &emission, const Stretch &at, cf *out) const {
    const Beat beat(emission.at.tuning, at);
    const double ratio = at.step / emission.at.step;
    const int block = std::abs(ratio - 1) < SameClock ? Block : 1;
    const double origin = (at.start - emission.at.start) / emission.at.step - delaySamples - LatencySamples;
    cf delayed[Block];
    for (int done = 0; beat.isInBand() && done < at.count; done += block) {
        const int count = std::min(block, at.count - done);
        const double place = origin + done * ratio + count / 2 * (ratio - 1);
        if (place + count < -Taps / 2 || place > emission.at.count + Taps / 2) {
            continue;
        }
        const int whole = int(std::floor(place));
        const float *taps = &interpolators[std::lround((place - whole) * Phases) * Taps];
        filter(taps, &emission.padded[Padding + whole - (Taps / 2 - 1)], count, delayed);
        const cf weight = path * beat.atSample(done);
        for (int t = 0; t < count; t++) {
            out[done + t] += weight * beat.spin[t] * delayed[t];
        }
    }
}
