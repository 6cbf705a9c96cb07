// From ci16: strip each prefix, FFTW, then cherk over all bins, at the best of several run lengths. Numbers: channels, symbols, FFT size, prefix.
#include "peer.h"
#include <cblas.h>
#include <fftw3.h>

int main(int, char **argv) {
    using sample = std::complex<float>;
    const int n = std::atoi(argv[3]), symbols = std::atoi(argv[4]), size = std::atoi(argv[5]), prefix = std::atoi(argv[6]);
    const short *input = read_input<short>(argv[1]);
    sample *w = aligned<sample>(n * n);
    double seconds = 1e9;
    for (int run = symbols; run >= 4; run /= 4) {
        const int bins = run * size;
        float *time = aligned<float>(2 * bins);
        auto *spectra = aligned<fftwf_complex>(n * bins);
        const auto plan = fftwf_plan_many_dft(
            1, &size, run, reinterpret_cast<fftwf_complex *>(time), nullptr, 1, size, spectra, nullptr, 1, size, FFTW_FORWARD, FFTW_PATIENT);
        seconds = std::min(seconds, best_seconds([&] {
            for (int first = 0; first < symbols; first += run) {
                for (int c = 0; c < n; c++) {
                    for (int s = 0; s < run; s++) {
                        const short *from = input + 2 * ((c * symbols + first + s) * (size + prefix) + prefix);
                        for (int i = 0; i < 2 * size; i++) time[2 * s * size + i] = from[i] * (1.f / 32768);
                    }
                    fftwf_execute_dft(plan, reinterpret_cast<fftwf_complex *>(time), spectra + c * bins);
                }
                cblas_cherk(CblasRowMajor, CblasLower, CblasNoTrans, n, bins, 1.f / (symbols * size), spectra, bins, first ? 1 : 0, w, n);
            }
        }));
    }
    report(argv[2], from_lower(w, n), seconds, std::string("FFTW + cherk (") + openblas_get_corename() + ")");
}
