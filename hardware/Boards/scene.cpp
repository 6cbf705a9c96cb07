#include "scene.h"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace {
std::string word(std::istream &in) {
    std::string text;
    in >> text;
    return text;
}

void require(bool condition, const std::string &otherwise) {
    if (!condition) {
        throw std::invalid_argument(otherwise);
    }
}

[[noreturn]] void refuse(const std::string &message) {
    fprintf(stderr, "error: %s\n", message.c_str());
    _Exit(2);
}
}  // namespace

Scene::Scene(const char *path) {
    std::ifstream file(path ? path : "");
    if (!file) {
        refuse("the emulated boards have no scene. Start the program through hardware/Boards/with.");
    }
    int number = 0;
    for (std::string line; getline(file, line);) {
        number++;
        std::istringstream in(line.substr(0, line.find('#')));
        const std::string statement = word(in);
        if (statement.empty()) {
            continue;
        }
        try {
            parse(statement, in);
            require(!in.fail(), "a value is missing or is not a number");
            require(word(in).empty(), "there are too many values");
        } catch (const std::invalid_argument &error) {
            refuse(std::string(path) + " line " + std::to_string(number) + ": " + error.what() +
                   ". See hardware/Boards/README.md.");
        }
    }
}

void Scene::parse(const std::string &statement, std::istream &in) {
    if (statement == "board") {
        BoardSpec &board = boards.emplace_back();
        in >> board.serial >> board.kind >> board.ppm >> board.noise;
        require(board.kind == "b210" || board.kind == "lime", "a board is a b210 or a lime");
    } else if (statement == "reference") {
        boards[indexOf(in)].hasReference = true;
    } else if (statement == "pps") {
        boards[indexOf(in)].hasPps = true;
    } else if (statement == "chain") {
        BoardSpec &board = boards[indexOf(in)];
        int channel = -1;
        in >> channel;
        require(channel >= 0 && channel < Chains, "the channels are 0 and 1");
        ChainSpec &chain = board.chains[channel];
        in >> chain.rxGain >> chain.txGain >> chain.dc >> chain.leakage >> chain.rxImage >> chain.txImage;
    } else if (statement == "link") {
        Link &link = links.emplace_back();
        link.from = indexOf(in);
        link.to = indexOf(in);
        in >> link.delaySamples >> link.h[0][0] >> link.h[0][1] >> link.h[1][0] >> link.h[1][1];
        require(link.delaySamples >= 0, "a delay cannot be negative");
    } else if (statement == "unplug") {
        parseUnplug(in);
    } else if (statement == "delay") {
        BoardSpec &board = boards[indexOf(in)];
        int command = 0;
        in >> command;
        in >> board.commandDelays[command];
    } else if (statement == "busy") {
        boards[indexOf(in)].isBusy = true;
    } else if (statement == "calibration_error") {
        BoardSpec &board = boards[indexOf(in)];
        in >> board.calibrationError;
    } else {
        require(false, "there is no statement \"" + statement + "\"");
    }
}

void Scene::parseUnplug(std::istream &in) {
    BoardSpec &board = boards[indexOf(in)];
    const std::map<std::string, Loss> losses{
        {"gone", Loss::Gone}, {"error", Loss::Error}, {"hang", Loss::Hang}, {"antennas", Loss::Antennas}};
    const auto loss = losses.find(word(in));
    require(loss != losses.end(), "an unplugged board is gone, error, hang or antennas");
    board.loss = loss->second;
    const std::string trigger = word(in);
    require(trigger == "after" || trigger == "when", "a board is unplugged after SECONDS or when FILE");
    if (trigger == "after") {
        in >> board.unplugAfter;
    } else {
        getline(in >> std::ws, board.unplugFile);
    }
}

int Scene::indexOf(std::istream &in) const {
    const std::string serial = word(in);
    for (size_t index = 0; index < boards.size(); index++) {
        if (boards[index].serial == serial) {
            return int(index);
        }
    }
    throw std::invalid_argument("no board \"" + serial + "\" has been declared");
}
