// The bench: its boards, their imperfections, the links between them, and what goes wrong. README.md gives the format.
#pragma once
#include <complex>
#include <istream>
#include <limits>
#include <map>
#include <string>
#include <vector>

using cf = std::complex<float>;

constexpr double Forever = std::numeric_limits<double>::infinity();
constexpr int Chains = 2;

struct ChainSpec {
    cf rxGain = 1;
    cf txGain = 1;
    cf dc;
    cf leakage;
    cf rxImage;
    cf txImage;
};

// What the host finds once a board is unplugged. With its antennas off a board still runs.
enum class Loss { Gone, Error, Hang, Antennas };

struct BoardSpec {
    std::string serial;
    std::string kind;
    double ppm = 0;
    float noise = 0;
    bool hasReference = false;
    bool hasPps = false;
    bool isBusy = false;
    int calibrationError = 0;
    ChainSpec chains[Chains];

    double unplugAfter = Forever;
    std::string unplugFile;
    Loss loss = Loss::Gone;
    std::map<int, double> commandDelays;
};

struct Link {
    int from = 0;
    int to = 0;
    double delaySamples = 0;
    cf h[Chains][Chains];  // rows are receive chains
};

struct Scene {
    std::vector<BoardSpec> boards;
    std::vector<Link> links;

    // Ends the process with exit code 2 if the file is wrong.
    explicit Scene(const char *path);

private:
    void parse(const std::string &statement, std::istream &in);
    void parseUnplug(std::istream &in);
    int indexOf(std::istream &in) const;
};
