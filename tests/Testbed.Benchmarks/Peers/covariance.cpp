// The sample covariance by OpenBLAS cherk, in whichever memory layout suits it better. Numbers: channels, samples.
#include "peer.h"
#include <cblas.h>

int main(int, char **argv) {
    using sample = std::complex<float>;
    const int n = std::atoi(argv[3]), count = std::atoi(argv[4]);
    const sample *planar = read_input<sample>(argv[1]);
    sample *interleaved = aligned<sample>(n * count), *w = aligned<sample>(n * n);
    for (int c = 0; c < n; c++)
        for (int s = 0; s < count; s++) interleaved[s * n + c] = std::conj(planar[c * count + s]);

    const double seconds = std::min(
        best_seconds([&] { cblas_cherk(CblasRowMajor, CblasLower, CblasNoTrans, n, count, 1.f / count, planar, count, 0, w, n); }),
        best_seconds([&] { cblas_cherk(CblasRowMajor, CblasLower, CblasConjTrans, n, count, 1.f / count, interleaved, n, 0, w, n); }));
    report(argv[2], from_lower(w, n), seconds, std::string("OpenBLAS cherk (") + openblas_get_corename() + ")");
}
