// Belief propagation by IT++ on a given parity matrix, with the fewest iterations that lose no more blocks than we did.
// Numbers: checks, bits, edges, message bits, blocks, our block errors.
// Input, all as floats: each edge's check and bit; then for each block its log-likelihood ratios and its message.
// Result: its block errors, and its limit of iterations.
#include "peer.h"
#include <itpp/itcomm.h>

int main(int, char **argv) {
    const int checks = std::atoi(argv[3]), bits = std::atoi(argv[4]), edges = std::atoi(argv[5]);
    const int message_bits = std::atoi(argv[6]), blocks = std::atoi(argv[7]), our_errors = std::atoi(argv[8]);
    const float *input = read_input<float>(argv[1]);
    itpp::LDPC_Parity parity(checks, bits);
    for (int edge = 0; edge < edges; edge++, input += 2) parity.set(static_cast<int>(input[0]), static_cast<int>(input[1]), 1);
    itpp::LDPC_Code code(&parity, nullptr, false);

    std::vector<itpp::QLLRvec> ratios;
    std::vector<const float *> messages;
    for (int block = 0; block < blocks; block++, input += bits + message_bits) {
        itpp::vec values(bits);
        for (int bit = 0; bit < bits; bit++) values[bit] = input[bit];
        ratios.push_back(code.get_llrcalc().to_qllr(values));
        messages.push_back(input + bits);
    }

    itpp::QLLRvec beliefs;
    std::vector<int> iterations(blocks);
    const auto count_errors = [&](int limit) {
        code.set_exit_conditions(limit);
        int errors = 0;
        for (int block = 0; block < blocks; block++) {
            iterations[block] = std::abs(code.bp_decode(ratios[block], beliefs));
            bool wrong = false;
            for (int bit = 0; bit < message_bits; bit++) wrong |= (beliefs[bit] < 0) != (messages[block][bit] != 0);
            errors += wrong;
        }
        return errors;
    };

    constexpr int generous_limit = 100;
    count_errors(generous_limit);
    std::sort(iterations.begin(), iterations.end());
    const int limit = iterations[std::max(0, blocks - 1 - our_errors)];
    int errors = 0;
    const double seconds = best_seconds([&] { errors = count_errors(limit); });
    report(argv[2], {static_cast<double>(errors), static_cast<double>(limit)}, seconds, "IT++ bp_decode");
}
