// SoapySDR's C++ device interface, forwarded to the C# emulator that is linked into the same library.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Logger.h>
#include <SoapySDR/Registry.hpp>

#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

// Call.cs has the same layout.
struct Call {
    int32_t direction = 0;
    int32_t channel = 0;
    const char *name = "";
    const char *text = "";
    int64_t integer = 0;
    double numbers[3] = {};
    char *reply = nullptr; // From malloc: texts that each end in a zero byte.
    int32_t replies = 0;
};

} // namespace

// Exports.cs defines these. A failure is -1 from testbed_call, with the message as its reply.
extern "C" {
void testbed_log_to(void (*log)(SoapySDRLogLevel, const char *));
int testbed_call(void *target, const char *method, void *call);
int testbed_activate(void *stream, int on, int flags, long long timeNs, size_t count);
int testbed_read(void *stream, void *const *buffers, size_t count, int *flags, long long *timeNs, long long timeoutUs);
int testbed_write(void *stream, const void *const *buffers, size_t count, int *flags, long long timeNs, long long timeoutUs);
int testbed_status(void *stream, size_t *mask, int *flags, long long *timeNs, long long timeoutUs);
}

namespace {

using namespace SoapySDR;
using Text = const std::string &;
using Texts = std::vector<std::string>;

struct Result {
    Call call;
    Texts texts;

    std::string text() const { return texts.at(0); }
    bool flag() const { return call.integer != 0; }
    void *handle() const { return reinterpret_cast<void *>(call.integer); }
    double number() const { return call.numbers[0]; }
    std::complex<double> pair() const { return {call.numbers[0], call.numbers[1]}; }
    Range range() const { return Range(call.numbers[0], call.numbers[1], call.numbers[2]); }
};

Result invoke(void *target, const char *method, Call call = {}) {
    const int status = testbed_call(target, method, &call);
    Result result{call, {}};
    for (const char *at = call.reply; int32_t(result.texts.size()) < call.replies; at += result.texts.back().size() + 1) {
        result.texts.emplace_back(at);
    }
    std::free(call.reply);
    if (status != 0) throw std::runtime_error(result.text());
    return result;
}

// A driver throws where the emulator gives a reason for a stream error.
int checked(Stream *stream, int result) {
    if (result != SOAPY_SDR_STREAM_ERROR) return result;
    const auto reason = invoke(stream, "lastError").text();
    if (!reason.empty()) throw std::runtime_error(reason);
    return result;
}

// A line for each key and each value, since a path may hold a comma.
std::string lines(const Kwargs &args) {
    std::string text;
    for (const auto &[key, value] : args) text += key + '\n' + value + '\n';
    return text;
}

// Keys and values in turn; an empty key ends a set.
KwargsList sets(const Texts &texts) {
    KwargsList all;
    Kwargs one;
    for (size_t i = 0; i + 1 < texts.size(); i += 2) {
        if (texts[i].empty()) all.emplace_back().swap(one);
        else one[texts[i]] = texts[i + 1];
    }
    return all;
}

class Emulated final : public Device {
public:
    explicit Emulated(const Kwargs &args) : device(invoke(nullptr, "open", {0, 0, "", lines(args).c_str()}).handle()) {}
    ~Emulated() override {
        Call call;
        testbed_call(device, "close", &call);
        std::free(call.reply);
    }

    std::string getDriverKey() const override { return ask("getDriverKey").text(); }
    std::string getHardwareKey() const override { return ask("getHardwareKey").text(); }
    Kwargs getHardwareInfo() const override { return sets(ask("getHardwareInfo").texts).at(0); }
    size_t getNumChannels(int d) const override { return ask("getNumChannels", d, 0).call.integer; }
    bool getFullDuplex(int d, size_t c) const override { return ask("getFullDuplex", d, c).flag(); }

    Texts getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32, SOAPY_SDR_CS16, SOAPY_SDR_CS8}; }
    std::string getNativeStreamFormat(int d, size_t c, double &fullScale) const override {
        const auto result = ask("getNativeStreamFormat", d, c);
        fullScale = result.number();
        return result.text();
    }
    ArgInfoList getStreamArgsInfo(int d, size_t) const override {
        ArgInfo info;
        info.key = "timed_start";
        info.type = ArgInfo::BOOL;
        info.value = "false";
        info.description = "Give a start with no time one of its own, as several channels of a USRP need.";
        return d == SOAPY_SDR_RX ? ArgInfoList{info} : ArgInfoList();
    }
    Stream *setupStream(int d, Text format, const std::vector<size_t> &channels, const Kwargs &args) override {
        const auto timed = args.find("timed_start");
        const bool timesItsStart = d == SOAPY_SDR_RX && timed != args.end() && StringToSetting<bool>(timed->second);
        std::string list;
        for (const auto c : channels) list += std::to_string(narrow(c)) + ' ';
        return static_cast<Stream *>(invoke(device, "setupStream", {d, 0, format.c_str(), list.c_str(), timesItsStart}).handle());
    }
    void closeStream(Stream *s) override { invoke(s, "close"); }
    size_t getStreamMTU(Stream *s) const override { return invoke(s, "getStreamMTU").call.integer; }
    int activateStream(Stream *s, int flags, long long timeNs, size_t count) override {
        return checked(s, testbed_activate(s, 1, flags, timeNs, count));
    }
    int deactivateStream(Stream *s, int flags, long long timeNs) override { return checked(s, testbed_activate(s, 0, flags, timeNs, 0)); }
    int readStream(Stream *s, void *const *buffers, size_t count, int &flags, long long &timeNs, long timeoutUs) override {
        return checked(s, testbed_read(s, buffers, count, &flags, &timeNs, timeoutUs));
    }
    int writeStream(Stream *s, const void *const *buffers, size_t count, int &flags, long long timeNs, long timeoutUs) override {
        return checked(s, testbed_write(s, buffers, count, &flags, timeNs, timeoutUs));
    }
    int readStreamStatus(Stream *s, size_t &mask, int &flags, long long &timeNs, long timeoutUs) override {
        return checked(s, testbed_status(s, &mask, &flags, &timeNs, timeoutUs));
    }

    Texts listAntennas(int d, size_t c) const override { return ask("listAntennas", d, c).texts; }
    void setAntenna(int d, size_t c, Text name) override { ask("setAntenna", d, c, name); }
    std::string getAntenna(int d, size_t c) const override { return ask("getAntenna", d, c).text(); }

    bool hasDCOffsetMode(int d, size_t c) const override { return ask("hasDCOffsetMode", d, c).flag(); }
    void setDCOffsetMode(int d, size_t c, bool automatic) override { ask("setDCOffsetMode", d, c, "", automatic); }
    bool getDCOffsetMode(int d, size_t c) const override { return ask("getDCOffsetMode", d, c).flag(); }
    bool hasDCOffset(int d, size_t c) const override { return ask("hasDCOffset", d, c).flag(); }
    void setDCOffset(int d, size_t c, const std::complex<double> &offset) override { ask("setDCOffset", d, c, "", offset); }
    std::complex<double> getDCOffset(int d, size_t c) const override { return ask("getDCOffset", d, c).pair(); }
    bool hasIQBalance(int d, size_t c) const override { return ask("hasIQBalance", d, c).flag(); }
    void setIQBalance(int d, size_t c, const std::complex<double> &balance) override { ask("setIQBalance", d, c, "", balance); }
    std::complex<double> getIQBalance(int d, size_t c) const override { return ask("getIQBalance", d, c).pair(); }

    Texts listGains(int d, size_t c) const override { return ask("listGains", d, c).texts; }
    void setGain(int d, size_t c, double db) override { setGain(d, c, "", db); }
    void setGain(int d, size_t c, Text name, double db) override { ask("setGain", d, c, name, db); }
    double getGain(int d, size_t c) const override { return getGain(d, c, ""); }
    double getGain(int d, size_t c, Text name) const override { return ask("getGain", d, c, name).number(); }
    Range getGainRange(int d, size_t c) const override { return getGainRange(d, c, ""); }
    Range getGainRange(int d, size_t c, Text name) const override { return ask("getGainRange", d, c, name).range(); }

    Texts listFrequencies(int, size_t) const override { return {"RF"}; }
    void setFrequency(int d, size_t c, double hz, const Kwargs &) override { ask("setFrequency", d, c, "", hz); }
    void setFrequency(int d, size_t c, Text name, double hz, const Kwargs &args) override {
        if (name == "RF") setFrequency(d, c, hz, args);
    }
    double getFrequency(int d, size_t c) const override { return ask("getFrequency", d, c).number(); }
    double getFrequency(int d, size_t c, Text name) const override { return name == "RF" ? getFrequency(d, c) : 0; }
    RangeList getFrequencyRange(int d, size_t c) const override { return {ask("getFrequencyRange", d, c).range()}; }
    RangeList getFrequencyRange(int d, size_t c, Text name) const override { return name == "RF" ? getFrequencyRange(d, c) : RangeList(); }

    void setSampleRate(int d, size_t c, double hz) override { ask("setSampleRate", d, c, "", hz); }
    double getSampleRate(int d, size_t c) const override { return ask("getSampleRate", d, c).number(); }
    RangeList getSampleRateRange(int d, size_t c) const override { return {ask("getSampleRateRange", d, c).range()}; }
    void setBandwidth(int d, size_t c, double hz) override { ask("setBandwidth", d, c, "", hz); }
    double getBandwidth(int d, size_t c) const override { return ask("getBandwidth", d, c).number(); }
    RangeList getBandwidthRange(int d, size_t c) const override { return {ask("getBandwidthRange", d, c).range()}; }

    void setMasterClockRate(double hz) override { ask("setMasterClockRate", 0, 0, "", hz); }
    double getMasterClockRate() const override { return ask("getMasterClockRate").number(); }
    Texts listClockSources() const override { return ask("listClockSources").texts; }
    void setClockSource(Text source) override { ask("setClockSource", 0, 0, source); }
    std::string getClockSource() const override { return ask("getClockSource").text(); }
    Texts listTimeSources() const override { return ask("listTimeSources").texts; }
    void setTimeSource(Text source) override { ask("setTimeSource", 0, 0, source); }
    std::string getTimeSource() const override { return ask("getTimeSource").text(); }
    bool hasHardwareTime(Text what) const override { return ask("hasHardwareTime", 0, 0, what).flag(); }
    long long getHardwareTime(Text what) const override { return ask("getHardwareTime", 0, 0, what).call.integer; }
    void setHardwareTime(long long timeNs, Text what) override { invoke(device, "setHardwareTime", {0, 0, what.c_str(), "", timeNs}); }

    Texts listSensors() const override { return ask("listSensors").texts; }
    std::string readSensor(Text key) const override { return ask("readSensor", 0, 0, key).text(); }
    Texts listSensors(int d, size_t c) const override { return ask("listChannelSensors", d, c).texts; }
    std::string readSensor(int d, size_t c, Text key) const override { return ask("readChannelSensor", d, c, key).text(); }

    void writeSetting(Text key, Text value) override { invoke(device, "writeSetting", {0, 0, key.c_str(), value.c_str()}); }
    std::string readSetting(Text key) const override { return ask("readSetting", 0, 0, key).text(); }
    ArgInfoList getSettingInfo() const override {
        ArgInfoList all;
        for (const auto &key : ask("listSettings").texts) {
            const auto result = ask("getSettingInfo", 0, 0, key);
            auto &info = all.emplace_back();
            info.key = key;
            info.type = ArgInfo::Type(result.call.integer);
            info.value = result.texts.at(0);
            info.name = result.texts.at(1);
            info.description = result.texts.at(2);
            info.units = result.texts.at(3);
            info.options = info.optionNames = Texts(result.texts.begin() + 4, result.texts.end());
        }
        return all;
    }

private:
    void *const device;

    static int32_t narrow(size_t channel) { return channel > INT32_MAX ? INT32_MAX : int32_t(channel); }

    Result ask(const char *method, int d = 0, size_t c = 0, Text name = "", std::complex<double> value = {}) const {
        return invoke(device, method, {d, narrow(c), name.c_str(), "", 0, {value.real(), value.imag(), 0}});
    }
};

KwargsList find(const Kwargs &args) {
    testbed_log_to(SoapySDR_log);
    return sets(invoke(nullptr, "find", {0, 0, "", lines(args).c_str()}).texts);
}

Device *make(const Kwargs &args) { return new Emulated(args); }

const Registry registration("testbed", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
