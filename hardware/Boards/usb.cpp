// The part of libusb-1.0 that UHD and LimeSuite call. Preloaded, it shows the scene's boards and no real device.
#include <algorithm>
#include <thread>

#include "bus.h"

namespace {
constexpr double ShortestSleepSeconds = 2e-4;

void sleepFor(double seconds) {
    if (seconds > 0) {
        std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
    }
}

// Holds the bus, up to date, for one call.
class Hold {
public:
    Bus &bus = Bus::instance();

    Hold() { bus.advance(); }

    // A call to a board that hangs never returns.
    explicit Hold(const Port &port) : Hold() {
        if (port.isUnplugged && port.board->spec.loss == Loss::Hang) {
            hold.unlock();
            for (;;) {
                sleepFor(3600);
            }
        }
    }

    ~Hold() {
        bus.advance();
        bus.wake();
    }

private:
    std::unique_lock<std::mutex> hold{bus.lock};
};

Port &portOf(libusb_device_handle *handle) {
    return *handle->device->port;
}

libusb_context *orDefault(libusb_context *context) {
    static libusb_context *const shared = Hold().bus.newContext();
    return context ? context : shared;
}

// Runs a transfer that the host waits for, and gives libusb's result.
template <class Action> int exchange(libusb_device_handle *handle, int endpoint, const uint8_t *data, Action action) {
    Port &port = portOf(handle);
    sleepFor(port.board->holdUp(endpoint, data));
    const Hold hold(port);
    if (port.isUnplugged) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    const int moved = action(*port.board);
    return moved == Board::Stall ? LIBUSB_ERROR_PIPE : moved;
}

void deliver(libusb_context &context, std::unique_lock<std::mutex> &hold) {
    while (!context.finished.empty()) {
        const Transfer transfer = std::move(context.finished.front());
        context.finished.pop_front();
        auto *owner = static_cast<libusb_transfer *>(transfer.owner);
        context.delivering = owner;
        hold.unlock();
        for (const auto &render : transfer.renders) {
            render();
        }
        owner->callback(owner);
        hold.lock();
        context.delivering = nullptr;
    }
}
}  // namespace

// Sessions

int libusb_init(libusb_context **context) {
    if (context) {
        *context = Hold().bus.newContext();
    }
    return 0;
}

void libusb_exit(libusb_context *) {}

int libusb_set_option(libusb_context *, libusb_option, ...) {
    return 0;
}

const libusb_version *libusb_get_version() {
    static const libusb_version version{1, 0, 26, 0, "", ""};
    return &version;
}

// Devices

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list) {
    auto &devices = orDefault(context)->devices;
    const Hold hold;
    *list = new libusb_device *[devices.size() + 1]();
    ssize_t count = 0;
    for (libusb_device &device : devices) {
        if (!device.port->isUnplugged) {
            (*list)[count++] = &device;
        }
    }
    return count;
}

void libusb_free_device_list(libusb_device **list, int) {
    delete[] list;
}

void libusb_unref_device(libusb_device *) {}

int libusb_get_device_speed(libusb_device *) {
    return LIBUSB_SPEED_SUPER;
}

int libusb_get_device_descriptor(libusb_device *device, libusb_device_descriptor *descriptor) {
    const UsbIdentity identity = device->port->board->identity();
    *descriptor = {};
    descriptor->idVendor = identity.vendor;
    descriptor->idProduct = identity.product;
    descriptor->iManufacturer = 1;
    descriptor->iProduct = 2;
    descriptor->iSerialNumber = 3;
    return 0;
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *handle, uint8_t index, unsigned char *data, int length) {
    const Board &board = *portOf(handle).board;
    const char *texts[] = {"", board.identity().maker, board.identity().name, board.spec.serial.c_str()};
    return snprintf(reinterpret_cast<char *>(data), length, "%s", index < std::size(texts) ? texts[index] : "");
}

// Only LimeSuite asks, to learn whether commands may go over bulk endpoints.
int libusb_get_active_config_descriptor(libusb_device *, libusb_config_descriptor **descriptor) {
    static libusb_config_descriptor *const config = [] {
        auto *setting = new libusb_interface_descriptor{};
        auto *endpoints = new libusb_endpoint_descriptor[4]{};
        for (const uint8_t address : {0x01, 0x81, 0x0F, 0x8F}) {
            endpoints[setting->bNumEndpoints++].bEndpointAddress = address;
        }
        setting->endpoint = endpoints;
        auto *whole = new libusb_config_descriptor{};
        whole->bNumInterfaces = 1;
        whole->interface = new libusb_interface{setting, 1};
        return whole;
    }();
    *descriptor = config;
    return 0;
}

void libusb_free_config_descriptor(libusb_config_descriptor *) {}

// Handles

int libusb_open(libusb_device *device, libusb_device_handle **handle) {
    const Hold hold;
    if (device->port->isUnplugged) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    *handle = new libusb_device_handle{device};
    return 0;
}

void libusb_close(libusb_device_handle *handle) {
    Port &port = portOf(handle);
    const Hold hold(port);
    if (handle->hasClaimed) {
        port.claims.clear();
        for (auto &[endpoint, queue] : port.board->pending) {
            queue.clear();
        }
        port.board->report();
    }
    delete handle;
}

int libusb_claim_interface(libusb_device_handle *handle, int number) {
    Port &port = portOf(handle);
    const Hold hold(port);
    if (port.isUnplugged) {
        return LIBUSB_ERROR_NO_DEVICE;
    }
    const bool isAnothers = !port.claims.empty() && port.claims.begin()->second != handle;
    if (port.board->spec.isBusy || isAnothers) {
        return LIBUSB_ERROR_BUSY;
    }
    port.claims[number] = handle;
    handle->hasClaimed = true;
    return 0;
}

int libusb_release_interface(libusb_device_handle *handle, int number) {
    const Hold hold(portOf(handle));
    return handle->hasClaimed && portOf(handle).claims.erase(number) ? 0 : LIBUSB_ERROR_NOT_FOUND;
}

libusb_device *libusb_get_device(libusb_device_handle *handle) {
    return handle->device;
}

int libusb_kernel_driver_active(libusb_device_handle *, int) {
    return 0;
}

int libusb_detach_kernel_driver(libusb_device_handle *, int) {
    return 0;
}

int libusb_clear_halt(libusb_device_handle *, unsigned char) {
    return 0;
}

int libusb_reset_device(libusb_device_handle *) {
    return 0;
}

// Transfers that the host waits for

int libusb_control_transfer(libusb_device_handle *handle, uint8_t type, uint8_t request, uint16_t, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned) {
    const int endpoint = type & LIBUSB_ENDPOINT_IN;
    return exchange(handle, endpoint, data, [&](Board &board) { return board.control(endpoint, request, index, data, length); });
}

int libusb_bulk_transfer(libusb_device_handle *handle, unsigned char endpoint, unsigned char *data, int length, int *moved,
                         unsigned timeoutMs) {
    const int result = exchange(handle, endpoint, data, [&](Board &board) { return board.bulk(endpoint, data, length); });
    *moved = std::max(result, 0);
    if (result == Board::NoData) {
        sleepFor(timeoutMs * 1e-3);
        return LIBUSB_ERROR_TIMEOUT;
    }
    return std::min(result, 0);
}

// Transfers with a callback

libusb_transfer *libusb_alloc_transfer(int) {
    return static_cast<libusb_transfer *>(calloc(1, sizeof(libusb_transfer)));
}

int libusb_submit_transfer(libusb_transfer *transfer) {
    return exchange(transfer->dev_handle, transfer->endpoint, transfer->buffer, [&](Board &board) {
        board.pending[transfer->endpoint].push_back({transfer->buffer, transfer->length, Bus::instance().now(), transfer});
        return 0;
    });
}

int libusb_cancel_transfer(libusb_transfer *transfer) {
    const Hold hold(portOf(transfer->dev_handle));
    auto &queue = portOf(transfer->dev_handle).board->pending[transfer->endpoint];
    const auto found = std::find_if(queue.begin(), queue.end(), [&](const Transfer &each) { return each.owner == transfer; });
    if (found == queue.end()) {
        return LIBUSB_ERROR_NOT_FOUND;
    }
    Bus::finish(std::move(*found), LIBUSB_TRANSFER_CANCELLED);
    queue.erase(found);
    return 0;
}

void libusb_free_transfer(libusb_transfer *transfer) {
    while (!Hold().bus.forget(transfer)) {
        std::this_thread::yield();
    }
    free(transfer);
}

int libusb_handle_events_timeout_completed(libusb_context *given, timeval *timeout, int *) {
    libusb_context &context = *orDefault(given);
    Bus &bus = Bus::instance();
    std::unique_lock hold(bus.lock);
    const double deadline = bus.now() + double(timeout->tv_sec) + double(timeout->tv_usec) * 1e-6;
    bus.advance();
    while (context.finished.empty() && bus.now() < deadline) {
        bus.wake();
        context.wakesAt = std::min(Bus::nextEvent(context), deadline);
        context.changed.wait_for(hold,
                                 std::chrono::duration<double>(std::max(context.wakesAt - bus.now(), ShortestSleepSeconds)));
        context.wakesAt = 0;
        bus.advance();
    }
    bus.wake();
    deliver(context, hold);
    return 0;
}

int libusb_handle_events_timeout(libusb_context *context, timeval *timeout) {
    return libusb_handle_events_timeout_completed(context, timeout, nullptr);
}
