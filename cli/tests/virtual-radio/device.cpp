// The SoapySDR module `driver=idlehop`: a radio's controls, over the virtual air.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include "receiver.hpp"
#include "transmitter.hpp"

namespace {

using Names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

const Range RF(50e6, 6e9), BB(-10e6, 10e6), RATE(10e3, 8e6), GAIN(0, 60, 1);

double clip(double value, const Range &range) { return std::clamp(value, range.minimum(), range.maximum()); }

const std::string &one_of(const Names &names, const std::string &name) {
    if (std::find(names.begin(), names.end(), name) != names.end()) return name;
    throw std::invalid_argument("the virtual radio has no " + name);
}

class VirtualRadio : public SoapySDR::Device {
public:
    explicit VirtualRadio(const Options &options) : bench(options), air(options.air) {
        bench.rx.antenna = "RX2";
        bench.tx.antenna = "TX/RX";
        bench.log("open", {{"pid", getpid()}});
    }
    ~VirtualRadio() override { bench.log("close"); }

    std::string getDriverKey() const override { return "idlehop"; }
    std::string getHardwareKey() const override { return "virtual"; }
    size_t getNumChannels(int way) const override { return way == SOAPY_SDR_RX || bench.options.transmits; }
    bool getFullDuplex(int, size_t) const override { return true; }

    Names listAntennas(int way, size_t) const override {
        return way == SOAPY_SDR_RX ? Names{"RX2", "TX/RX"} : Names{"TX/RX"};
    }
    void setAntenna(int way, size_t, const std::string &name) override {
        const Lock lock = reach();
        chain(way).antenna = one_of(listAntennas(way, 0), name);
        bench.log(side(way) + "_antenna", {{"index", name == "TX/RX" && way == SOAPY_SDR_RX}});
    }
    std::string getAntenna(int way, size_t) const override { return settings(way, &Chain::antenna); }

    Names listGains(int, size_t) const override { return {"PGA"}; }
    Range getGainRange(int, size_t, const std::string &) const override { return GAIN; }
    void setGain(int way, size_t, const std::string &, double db) override {
        const Lock lock = reach();
        chain(way).gain_db = std::round(clip(db, GAIN));
        bench.log(side(way) + "_gain", {{"db", chain(way).gain_db}});
    }
    double getGain(int way, size_t, const std::string &) const override { return settings(way, &Chain::gain_db); }

    Names listFrequencies(int, size_t) const override {
        return bench.options.baseband ? Names{"RF", "BB"} : Names{"RF"};
    }
    RangeList getFrequencyRange(int, size_t) const override { return {RF}; }
    RangeList getFrequencyRange(int, size_t, const std::string &name) const override { return {range_of(name)}; }
    void setFrequency(int way, size_t, const std::string &name, double hertz, const Kwargs &) override {
        const Lock lock = reach();
        Chain &tuned = chain(way);
        (name == "RF" ? tuned.rf : tuned.bb) = clip(hertz, range_of(name));
        // SoapySDR adds the components. UHD subtracts a receiver's, and the bridge passes it on as it is.
        const double centre = tuned.rf + (way == SOAPY_SDR_RX && bench.options.through_uhd ? -tuned.bb : tuned.bb);
        tuned.tuner.tune(centre, tuned.rf, now(), bench.options.settle_ns);
        bench.log(side(way) + "_tune", {{"frequency", centre}, {"oscillator", tuned.rf}});
    }
    double getFrequency(int way, size_t, const std::string &name) const override {
        return settings(way, name == "RF" ? &Chain::rf : &Chain::bb);
    }

    RangeList getSampleRateRange(int, size_t) const override { return {RATE}; }
    void setSampleRate(int way, size_t, double rate) override {
        const Lock lock = reach();
        chain(way).rate = clip(rate, RATE);
    }
    double getSampleRate(int way, size_t) const override { return settings(way, &Chain::rate); }

    RangeList getBandwidthRange(int, size_t) const override { return {Range(RATE.minimum(), 40e6)}; }
    void setBandwidth(int way, size_t, double hertz) override {
        const Lock lock = reach();
        chain(way).bandwidth = clip(hertz, getBandwidthRange(way, 0).front());
    }
    double getBandwidth(int way, size_t) const override { return settings(way, &Chain::bandwidth); }

    double getMasterClockRate() const override { return 32e6; }
    Names listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string &name) override {
        const Lock lock = reach();
        clock_source = one_of(listClockSources(), name);
        bench.log("clock_source", {{"index", name == "external"}});
    }
    std::string getClockSource() const override {
        const Lock lock = reach();
        return clock_source;
    }

    bool hasHardwareTime(const std::string &what) const override { return bench.options.timestamps && what.empty(); }
    long long getHardwareTime(const std::string &) const override {
        const Lock lock = reach();
        return bench.options.timestamps ? bench.clock.reading(now()) : 0;
    }
    void setHardwareTime(long long time, const std::string &) override {
        const Lock lock = reach();
        if (bench.options.timestamps) bench.clock.set(time);
    }

    Names listSensors() const override { return {"ref_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(const std::string &key) const override { return flag(key); }
    std::string readSensor(const std::string &key) const override {
        const Lock lock = reach();
        one_of(listSensors(), key);
        return "true";
    }
    Names listSensors(int, size_t) const override { return bench.options.lock_sensor ? Names{"lo_locked"} : Names{}; }
    SoapySDR::ArgInfo getSensorInfo(int, size_t, const std::string &key) const override { return flag(key); }
    std::string readSensor(int way, size_t, const std::string &key) const override {
        const Lock lock = reach();
        one_of(listSensors(way, 0), key);
        return chain(way).tuner.at(now()).unsettled ? "false" : "true";
    }

    Names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    std::string getNativeStreamFormat(int, size_t, double &full_scale) const override {
        full_scale = 1;
        return SOAPY_SDR_CF32;
    }
    size_t getStreamMTU(Stream *) const override { return Transmitter::MTU; }

    Stream *setupStream(int way, const std::string &format, const std::vector<size_t> &, const Kwargs &args) override {
        const Lock lock = reach();
        one_of(getStreamFormats(way, 0), format);
        chain(way);
        if (way == SOAPY_SDR_RX ? receiver.has_value() : transmitter.has_value())
            throw std::runtime_error("the stream is already open");
        bench.clock.slip();
        bench.log(side(way) + "_stream");
        if (way == SOAPY_SDR_RX) return reinterpret_cast<Stream *>(&receiver.emplace(bench, air));
        const bool drop_burst = args.count("underflow_policy") && args.at("underflow_policy") == "next_burst";
        return reinterpret_cast<Stream *>(&transmitter.emplace(bench, air, drop_burst));
    }
    // Closing and deactivating never fail, because the bridge does both in destructors.
    void closeStream(Stream *stream) override {
        const Lock lock(bench.mutex);
        receives(stream) ? receiver.reset() : transmitter.reset();
    }
    int deactivateStream(Stream *stream, int, long long) override {
        const Lock lock(bench.mutex);
        if (receives(stream)) receiver->stop();
        return 0;
    }
    int activateStream(Stream *stream, int flags, long long time, size_t count) override {
        const Lock lock(bench.mutex);
        if (bench.gone()) return SOAPY_SDR_STREAM_ERROR;
        return receives(stream) ? receiver->start(flags, time, count) : 0;
    }
    int readStream(Stream *stream, void *const *buffers, size_t count, int &flags, long long &time,
                   long timeout_us) override {
        Lock lock(bench.mutex);
        if (bench.gone() || !receives(stream)) return SOAPY_SDR_STREAM_ERROR;
        return receiver->read(lock, static_cast<Sample *>(buffers[0]), count, flags, time, timeout_us);
    }
    int writeStream(Stream *stream, const void *const *buffers, size_t count, int &flags, long long time,
                    long timeout_us) override {
        Lock lock(bench.mutex);
        if (bench.gone() || receives(stream)) return SOAPY_SDR_STREAM_ERROR;
        return transmitter->write(lock, static_cast<const Sample *>(buffers[0]), count, flags, time, timeout_us);
    }
    int readStreamStatus(Stream *stream, size_t &channels, int &flags, long long &time, long timeout_us) override {
        Lock lock(bench.mutex);
        if (receives(stream)) return SOAPY_SDR_NOT_SUPPORTED;
        channels = 1;
        return transmitter->status(lock, flags, time, timeout_us);
    }

private:
    Lock reach() const {
        Lock lock(bench.mutex);
        if (bench.gone()) throw std::runtime_error("the virtual radio is unplugged");
        return lock;
    }
    Chain &chain(int way) const {
        if (getNumChannels(way) == 0) throw std::runtime_error("the virtual radio has no transmitter");
        return way == SOAPY_SDR_RX ? bench.rx : bench.tx;
    }
    template <class Value> Value settings(int way, Value Chain::*field) const {
        const Lock lock = reach();
        return chain(way).*field;
    }
    Range range_of(const std::string &name) const {
        return name == "RF" ? RF : bench.options.baseband ? BB : Range(0, 0);
    }
    bool receives(const Stream *stream) const {
        return receiver && stream == reinterpret_cast<const Stream *>(&*receiver);
    }
    static std::string side(int way) { return way == SOAPY_SDR_RX ? "rx" : "tx"; }
    static SoapySDR::ArgInfo flag(const std::string &key) {
        SoapySDR::ArgInfo info;
        info.key = info.name = key;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }

    mutable Bench bench;
    Air air;
    std::optional<Receiver> receiver;
    std::optional<Transmitter> transmitter;
    std::string clock_source = "internal";
};

// Every argument is part of the answer, because both libraries share one device among equal answers.
SoapySDR::KwargsList find(const Kwargs &args) {
    Kwargs found = args;
    if (const char *air = std::getenv("IDLEHOP_VIRTUAL_AIR")) found.emplace("air", air);
    const Options options(found);
    if (options.air.empty() || options.unplugged()) return {};
    found["label"] = "idlehop virtual radio " + options.name;
    return {found};
}

SoapySDR::Device *make(const Kwargs &args) {
    const Options options(args);
    if (options.air.empty()) throw std::invalid_argument("the virtual radio needs air=FOLDER");
    if (options.unplugged()) throw std::runtime_error("the virtual radio is unplugged");
    return new VirtualRadio(options);
}

const SoapySDR::Registry registry("idlehop", &find, &make, SOAPY_SDR_ABI_VERSION);

}  // namespace
