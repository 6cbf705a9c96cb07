// A board as the USB layer sees it. Nothing here runs by itself: the caller holds one lock, and brings the board up to the
// present before it touches it. Each step is dated by when the hardware would have taken it, so a stalled host finds what it
// would have found.
#pragma once
#include <cstdint>
#include <functional>
#include <ostream>

#include "air.h"

// A bulk transfer in flight.
struct Transfer {
    uint8_t *data = nullptr;
    int length = 0;
    double submitted = 0;
    void *owner = nullptr;
    int moved = 0;
    bool isFinished = false;
    bool overflowed = false;

    // These write the received samples. They run on delivery, outside the lock, when every board has emitted what was due.
    std::vector<std::function<void()>> renders = {};
};

struct UsbIdentity {
    uint16_t vendor;
    uint16_t product;
    const char *maker;
    const char *name;
};

class Board {
public:
    static constexpr int Stall = -1;
    static constexpr int NoData = 0;

    const BoardSpec &spec;
    std::map<int, std::deque<Transfer>> pending;  // by endpoint, oldest first
    double firstSamples = Forever;                // when samples first went either way

    Board(int index, const BoardSpec &spec, Air &air) : spec(spec), index(index), air(air) {}

    virtual ~Board() = default;

    virtual UsbIdentity identity() const = 0;

    // Transfers that the host waits for. They give the bytes moved, NoData or Stall.
    virtual int control(bool isIn, uint8_t request, uint16_t index, uint8_t *data, int length) = 0;
    virtual int bulk(int endpoint, uint8_t *data, int length) = 0;

    // How long the host is held up before a transfer.
    virtual double holdUp(int endpoint, const uint8_t *data) = 0;

    // Runs the board up to the given time, and moves what it can of the pending transfers.
    virtual void advance(double time) = 0;

    // When a pending transfer may next finish.
    virtual double nextEvent() const = 0;

    // Appends what the board did, and the state that it is left in, to the file that BOARDS_LOG names.
    void report() const;

protected:
    const int index;
    Air &air;
    double now = 0;
    long latePackets = 0;
    long overflows = 0;

    virtual bool isStreaming() const = 0;
    void setTransmitter(int chain, Tuning tuning);

    // Notes samples that left both antennas together.
    void tally(const std::vector<cf> &first, const std::vector<cf> &second);

private:
    float transmitGains[Chains] = {};
    std::complex<double> recent[Chains][Chains] = {};
};
