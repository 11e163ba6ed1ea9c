// An NVMain DataEncoder that keeps each 64-byte line in a psmc_array, and reports its totals.
// docs/adapters.md says how to add it.

#ifndef PSMC_ENCODER_H
#define PSMC_ENCODER_H

#include <psmc.h>

#include <cmath>
#include <cstdlib>
#include <initializer_list>
#include <iostream>
#include <limits>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "include/NVMainRequest.h"
#include "src/Config.h"
#include "src/DataEncoder.h"

namespace NVM {

// NVMain makes one for each subarray. The first keeps the array and the statistics for all.
class PsmcEncoder : public DataEncoder {
public:
    ~PsmcEncoder() { psmc_array_free(array); }

    void SetConfig(Config *config, bool) override {
        if (&First() != this) return;
        const Keys keys{config};
        psmc_config code = PSMC_CONFIG_INIT;
        code.format = PSMC_FORMAT_DRIFT;
        code.payload_bytes = kLineBytes;
        code.levels = keys.Whole<uint32_t>("PsmcLevels", 4);
        code.errors = keys.Whole<uint32_t>("PsmcErrors", 2);
        code.cells = keys.Whole<uint32_t>("PsmcCells", 288);
        code.scheme = keys.Name("PsmcScheme",
                                {"auto", "all-one", "parity-check", "binary", "layered", "none"});
        code.layout = code.levels & (code.levels - 1) ? PSMC_LAYOUT_LEVELS : PSMC_LAYOUT_PLANES;
        psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
        memory.words = UINT64_MAX;
        memory.wear = keys.Name("PsmcWear", {"gradual", "full"});
        memory.seed = keys.Whole("PsmcSeed", memory.seed);
        memory.endurance = keys.Number("PsmcEndurance", memory.endurance);
        memory.error_rate = keys.Number("PsmcErrorRate", memory.error_rate);
        memory.fixed_code = keys.Name("PsmcFixedCode", {"0", "1"});
        memory.rotation = keys.Whole("PsmcRotation", memory.rotation);
        memory.acceleration = keys.Number("PsmcAcceleration", memory.acceleration);
        passCycles = keys.Whole<uint32_t>("PsmcPassCycles", 0);

        psmc_codec *codec;
        Check(psmc_codec_new(&code, &codec));
        Check(psmc_array_new(codec, &memory, &array));
        Check(psmc_array_age(array, 0, memory.words, keys.Whole<uint64_t>("PsmcAge", 0)));
        psmc_codec_free(codec);
    }

    ncycle_t Read(NVMainRequest *request) override { return First().ReadLine(Line(request)); }

    // NVMain calls this again for a write that a read interrupted, but the line takes it only once.
    // A paused write has its extra passes in its remaining time. A cancelled one starts them anew.
    ncycle_t Write(NVMainRequest *request) override {
        if (request->flags & NVMainRequest::FLAG_PAUSED) return 0;
        if (request->flags & NVMainRequest::FLAG_CANCELLED) return First().extraCycles[Line(request)];
        return First().WriteLine(Line(request), request->data);
    }

    void RegisterStats() override {
        if (&First() != this) return;
        StatName("psmc");
        AddStat(deadLines);
        AddStat(totals.writes);
        AddStat(totals.passes);
        AddStat(totals.changed);
        AddStat(totals.forced);
        AddStat(totals.defects);
        AddStat(totals.reads);
        AddStat(totals.corrected);
        AddStat(totals.failed_reads);
    }

private:
    static const uint32_t kLineBytes = 64;

    // Reads the text of keys, since NVMain's own getters take whatever is no number for 0.
    struct Keys {
        Config *config;

        // The index of the key's name, which is its value in psmc.h. The first is the default.
        uint32_t Name(const char *key, std::initializer_list<const char *> names) const {
            if (!config->KeyExists(key)) return 0;
            std::string known;
            uint32_t index = 0;
            for (const char *name : names) {
                if (Text(key) == name) return index;
                known += (index++ ? ", " : "one of ") + std::string(name);
            }
            Refuse(key, known);
        }

        // A long double holds every 64-bit integer.
        long double Number(const char *key, long double otherwise) const {
            if (!config->KeyExists(key)) return otherwise;
            const std::string text = Text(key);
            char *end;
            long double number = std::strtold(text.c_str(), &end);
            if (text.empty() || *end) Refuse(key, "a number");
            return number;
        }

        template <typename T>
        T Whole(const char *key, T otherwise) const {
            const T most = std::numeric_limits<T>::max();
            long double number = Number(key, otherwise);
            if (number < 0 || number > most || number != std::floor(number))
                Refuse(key, "a whole number from 0 to " + std::to_string(most));
            return static_cast<T>(number);
        }

        // NVMain leaves tabs and a carriage return at the end of a value.
        std::string Text(const char *key) const {
            const std::string text = config->GetString(key);
            return text.substr(0, text.find_last_not_of("\t\r") + 1);
        }

        [[noreturn]] void Refuse(const char *key, const std::string &wanted) const {
            Stop(key + (" is '" + Text(key)) + "'; it must be " + wanted);
        }
    };

    PsmcEncoder &First() {
        static PsmcEncoder *first = this;
        return *first;
    }

    ncycle_t ReadLine(uint64_t line) {
        if (!dead.count(line)) Check(psmc_array_read(array, line, nullptr, 0, nullptr));
        Check(psmc_array_totals(array, &totals));
        return 0;
    }

    // A line dies at its first write without the promised margin. NVMain times the first pass.
    ncycle_t WriteLine(uint64_t line, NVMDataBlock &data) {
        if (dead.count(line)) return extraCycles[line] = 0;
        // With IgnoreData the block is empty, and the array draws a payload.
        const uint8_t *payload = data.GetSize() ? data.rawData : nullptr;
        psmc_access access = PSMC_ACCESS_INIT;
        if (Check(psmc_array_write(array, line, payload, data.GetSize(), &access)) != PSMC_OK)
            dead.insert(line);
        deadLines = dead.size();
        Check(psmc_array_totals(array, &totals));
        return extraCycles[line] = access.passes > 1 ? (access.passes - 1) * passCycles : 0;
    }

    static uint64_t Line(NVMainRequest *request) {
        return request->address.GetPhysicalAddress() / kLineBytes;
    }

    static psmc_status Check(psmc_status status) {
        if (status <= PSMC_E_INVALID_ARGUMENT) Stop(psmc_last_error());
        return status;
    }

    [[noreturn]] static void Stop(const std::string &cause) {
        std::cerr << "PsmcEncoder: " << cause << std::endl;
        std::exit(1);
    }

    psmc_array *array = nullptr;
    psmc_totals totals = PSMC_TOTALS_INIT;
    std::unordered_set<uint64_t> dead;
    std::unordered_map<uint64_t, ncycle_t> extraCycles;  // of each line's last write
    ncounter_t deadLines = 0;
    ncycle_t passCycles = 0;
};

}  // namespace NVM

#endif
