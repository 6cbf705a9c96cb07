// What every peer shares. A peer is run as: PEER INPUT OUTPUT NUMBER...
// It reads raw values from INPUT, writes its result to OUTPUT as complex doubles, and prints its seconds per call, then its name.
#pragma once
#include <algorithm>
#include <chrono>
#include <complex>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

// Memory on a cache line, kept until the program ends.
template <class T> T *aligned(size_t count) { return static_cast<T *>(std::aligned_alloc(64, (count * sizeof(T) + 63) / 64 * 64)); }

template <class T> T *read_input(const char *path) {
    const auto bytes = std::filesystem::file_size(path);
    char *data = aligned<char>(bytes);
    std::ifstream(path, std::ios::binary).read(data, bytes);
    return reinterpret_cast<T *>(data);
}

inline void report(const char *path, const std::vector<std::complex<double>> &result, double seconds, const std::string &name) {
    std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char *>(result.data()), result.size() * sizeof(result[0]));
    std::printf("%.6e\n%s\n", seconds, name.c_str());
}

// The same method as Timing.cs: the fastest of many batches of about a millisecond.
template <class Work> double best_seconds(Work work) {
    using clock = std::chrono::steady_clock;
    const auto since = [](clock::time_point start) { return std::chrono::duration<double>(clock::now() - start).count(); };
    double best = 1e9;
    long calls = 1;
    for (const auto begin = clock::now(); since(begin) < 0.15;) {
        const auto start = clock::now();
        for (long i = 0; i < calls; i++) work();
        best = std::min(best, since(start) / calls);
        calls = 1 + static_cast<long>(1e-3 / best);
    }
    return best;
}

// The full row-major matrix whose lower triangle is given.
inline std::vector<std::complex<double>> from_lower(const std::complex<float> *lower, int n) {
    std::vector<std::complex<double>> full(n * n);
    for (int r = 0; r < n; r++)
        for (int c = 0; c <= r; c++) full[c * n + r] = std::conj(full[r * n + c] = lower[r * n + c]);
    return full;
}
