#include "bus.h"

#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "b210/b210.h"
#include "lime/lime.h"

namespace {
constexpr double FileCheckSeconds = 0.01;

// At once, since the driver may abort the process next.
void reportUnplugged(const std::string &serial) {
    if (const char *path = getenv("BOARDS_UNPLUGGED")) {
        std::ofstream(path, std::ios::app) << serial << '\n';
    }
}
}  // namespace

Bus &Bus::instance() {
    static Bus *const bus = new Bus;
    return *bus;
}

Bus::Bus() : scene(getenv("BOARDS_SCENE")), air(scene) {
    for (const BoardSpec &spec : scene.boards) {
        const int index = int(ports.size());
        if (spec.kind == "b210") {
            ports.push_back({std::make_unique<B210>(index, spec, air)});
        } else {
            ports.push_back({std::make_unique<Lime>(index, spec, air)});
        }
    }
}

double Bus::now() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

libusb_context *Bus::newContext() {
    libusb_context &context = contexts.emplace_back();
    for (Port &port : ports) {
        context.devices.push_back({&port, &context});
    }
    return &context;
}

void Bus::advance() {
    const double time = now();
    unplugDue(time);
    for (Port &port : ports) {
        if (!port.isUnplugged) {
            port.board->advance(time);
        }
        reap(port);
    }
}

void Bus::wake() {
    for (libusb_context &context : contexts) {
        const bool isAsleep = context.wakesAt > 0;
        if (isAsleep && (!context.finished.empty() || nextEvent(context) < context.wakesAt)) {
            context.wakesAt = 0;
            context.changed.notify_all();
        }
    }
}

bool Bus::forget(const libusb_transfer *transfer) {
    bool isFree = true;
    for (libusb_context &context : contexts) {
        auto &finished = context.finished;
        const auto isIt = [&](const Transfer &each) { return each.owner == transfer; };
        finished.erase(std::remove_if(finished.begin(), finished.end(), isIt), finished.end());
        isFree &= context.delivering != transfer;
    }
    return isFree;
}

double Bus::nextEvent(const libusb_context &context) {
    double next = Forever;
    for (const libusb_device &device : context.devices) {
        const auto &claims = device.port->claims;
        if (!device.port->isUnplugged && !claims.empty() && claims.begin()->second->device == &device) {
            next = std::min(next, device.port->board->nextEvent());
        }
    }
    return next;
}

void Bus::finish(Transfer transfer, libusb_transfer_status status) {
    auto *owner = static_cast<libusb_transfer *>(transfer.owner);
    owner->status = status;
    owner->actual_length = transfer.moved;
    owner->dev_handle->device->context->finished.push_back(std::move(transfer));
}

void Bus::unplugDue(double time) {
    double firstSamples = Forever;
    for (const Port &port : ports) {
        firstSamples = std::min(firstSamples, port.board->firstSamples);
    }
    const bool checksFiles = time >= nextFileCheck;
    if (checksFiles) {
        nextFileCheck = time + FileCheckSeconds;
    }
    for (Port &port : ports) {
        const BoardSpec &spec = port.board->spec;
        const bool fileExists = checksFiles && !spec.unplugFile.empty() && access(spec.unplugFile.c_str(), F_OK) == 0;
        const bool isDue = fileExists || time > firstSamples + spec.unplugAfter;
        if (isDue && !port.isOffAir) {
            reportUnplugged(spec.serial);
            port.isOffAir = true;
            port.isUnplugged = spec.loss != Loss::Antennas;
            air.disconnect(int(&spec - scene.boards.data()));
        }
    }
}

void Bus::reap(Port &port) {
    const Loss loss = port.board->spec.loss;
    for (auto &[endpoint, queue] : port.board->pending) {
        while (!queue.empty() && queue.front().isFinished) {
            const bool overflowed = queue.front().overflowed;
            finish(std::move(queue.front()), overflowed ? LIBUSB_TRANSFER_OVERFLOW : LIBUSB_TRANSFER_COMPLETED);
            queue.pop_front();
        }
        while (!queue.empty() && port.isUnplugged && loss != Loss::Hang) {
            finish(std::move(queue.front()), loss == Loss::Error ? LIBUSB_TRANSFER_ERROR : LIBUSB_TRANSFER_NO_DEVICE);
            queue.pop_front();
        }
    }
}
