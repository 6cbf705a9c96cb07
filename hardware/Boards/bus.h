// The scene's boards on the wall clock, and the transfers between them and the host. Callers hold the lock.
#pragma once
#include <libusb-1.0/libusb.h>

#include <chrono>
#include <condition_variable>

#include "board.h"

// A board in its socket.
struct Port {
    std::unique_ptr<Board> board;
    bool isUnplugged = false;
    bool isOffAir = false;  // also when only its antennas are off
    std::map<int, libusb_device_handle *> claims = {};  // by interface
};

// libusb leaves these three types to its implementation.
struct libusb_device {
    Port *port;
    libusb_context *context;
};

struct libusb_device_handle {
    libusb_device *device;
    bool hasClaimed = false;
};

// Each driver has its own, with one thread that runs its callbacks.
struct libusb_context {
    std::deque<libusb_device> devices;
    std::deque<Transfer> finished;
    libusb_transfer *delivering = nullptr;
    std::condition_variable changed;
    double wakesAt = 0;
};

class Bus {
public:
    std::mutex lock;

    // Never destroyed, since the drivers' threads outlive main.
    static Bus &instance();

    double now() const;
    libusb_context *newContext();

    // Brings every board up to the present, and hands finished transfers to their contexts.
    void advance();

    // Wakes the event threads that now have work before the time that they sleep until.
    void wake();

    // Drops a transfer that is to be freed. False while its callback runs.
    bool forget(const libusb_transfer *transfer);

    static double nextEvent(const libusb_context &context);
    static void finish(Transfer transfer, libusb_transfer_status status);

private:
    const std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
    const Scene scene;
    Air air;
    std::deque<Port> ports;
    std::deque<libusb_context> contexts;
    double nextFileCheck = 0;

    Bus();
    void unplugDue(double time);
    static void reap(Port &port);
};
