// What the antennas share: emissions on true time, heard through the scene's flat links. It knows nothing of USB or registers.
#pragma once
#include <deque>
#include <memory>
#include <mutex>
#include <random>

#include "scene.h"

// The state of one chain's mixer and amplifier.
struct Tuning {
    double carrierHz = 0;
    double phase = 0;
    float gain = 0;  // an amplitude, against the gain at which the scene's levels hold; 0 for a chain that is off
};

// One chain's run of samples, in seconds of true time.
struct Stretch {
    int board = 0;
    int chain = 0;
    int count = 0;
    double start = 0;
    double step = 0;
    Tuning tuning;

    double end() const { return start + count * step; }
};

// Any thread may call it.
class Air {
public:
    explicit Air(const Scene &scene);

    void emit(const Stretch &at, const std::vector<cf> &samples);

    // A transmit chain leaks its carrier for as long as it is on, with or without samples.
    void setTransmitter(int board, int chain, Tuning tuning);

    // From now on nothing that the board sends is heard.
    void disconnect(int board);

    // All that started before the stretch's end must have been emitted.
    std::vector<cf> hear(const Stretch &at);

private:
    struct Emission {
        Stretch at;
        std::vector<cf> padded;
    };

    struct Antenna {
        bool isConnected = true;
        Tuning tuning;
        std::deque<std::shared_ptr<const Emission>> emitted;  // oldest first
    };

    const Scene &scene;
    std::mutex lock;
    std::vector<Antenna> antennas;
    std::vector<float> interpolators;
    std::vector<cf> noise;
    std::mt19937 random{7};

    void addNoise(const Stretch &at, cf *out);
    void addAntenna(const Link &link, int chain, const Stretch &at, cf *out);
    void addEmission(cf path, double delaySamples, const Emission &emission, const Stretch &at, cf *out) const;
};
