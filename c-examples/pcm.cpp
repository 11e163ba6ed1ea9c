// Wears out one 64-byte line of phase-change memory, one request at a time: first under plain BCH,
// and then the same cells under psmc's ladder of codes.
//
// psmc_array models the cells and the controller, which finds the defects by write-verify. The line
// retires at the first write that has less margin than the config promised.
//
// Usage: pcm [LEVELS]
// Exits with 0 if the data was always right, 1 if it differed, and 2 on any other failure.

#include <psmc.h>

#include <array>
#include <cmath>
#include <iostream>
#include <memory>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using Payload = std::array<uint8_t, 64>;

// Lost data is the caller's to handle. A refused call is a mistake in this program.
psmc_status checked(psmc_status status) {
    if (status <= PSMC_E_INVALID_ARGUMENT) throw std::runtime_error(psmc_last_error());
    return status;
}

// An eighth more cells than the payload alone would need: 288 of four levels, or 364 of three.
uint32_t cells_of(uint32_t levels) {
    return static_cast<uint32_t>(std::ceil(9 * sizeof(Payload) / std::log2(levels)));
}

class Line {
public:
    Line(uint32_t levels, uint32_t scheme) {
        psmc_config config = PSMC_CONFIG_INIT;
        config.format = PSMC_FORMAT_DRIFT;
        config.levels = levels;
        config.payload_bytes = sizeof(Payload);
        config.errors = 2;
        config.cells = cells_of(levels);
        config.scheme = scheme;
        config.layout = PSMC_LAYOUT_LEVELS;  // the one layout for any number of levels
        psmc_codec *codec = nullptr;
        checked(psmc_codec_new(&config, &codec));
        codec_.reset(codec);
        cells_ = config.cells;

        psmc_array_config memory = PSMC_ARRAY_CONFIG_INIT;
        memory.words = 1;
        memory.endurance = 10000;
        memory.error_rate = 1e-5;
        psmc_array *array = nullptr;
        checked(psmc_array_new(codec, &memory, &array));
        array_.reset(array);
    }

    psmc_status write(const Payload &payload) {
        return checked(psmc_array_write(array_.get(), 0, payload.data(), payload.size(), nullptr));
    }

    psmc_status read(Payload &payload) {
        return checked(psmc_array_read(array_.get(), 0, payload.data(), payload.size(), nullptr));
    }

    psmc_totals totals() const {
        psmc_totals totals = PSMC_TOTALS_INIT;
        checked(psmc_array_totals(array_.get(), &totals));
        return totals;
    }

    // The level that each cell holds, as a digit.
    std::string levels() const {
        std::vector<uint8_t> stored(cells_);
        checked(psmc_array_cells(array_.get(), 0, stored.data(), stored.size()));
        std::string digits;
        for (uint8_t level : stored) digits += "0123456789abcdefghijklmnopqrstuv"[level];
        return digits;
    }

private:
    uint32_t cells_ = 0;
    std::unique_ptr<psmc_codec, decltype(&psmc_codec_free)> codec_{nullptr, psmc_codec_free};
    std::unique_ptr<psmc_array, decltype(&psmc_array_free)> array_{nullptr, psmc_array_free};
};

// Returns whether every read was right.
bool wear_out(const char *name, uint32_t levels, uint32_t scheme) {
    Line line(levels, scheme);
    std::mt19937 random(2);
    for (;;) {
        Payload payload, read_back;
        for (auto &byte : payload) byte = static_cast<uint8_t>(random());
        if (line.write(payload) != PSMC_OK) break;
        if (line.read(read_back) < 0 || read_back != payload) {
            std::cout << name << ": the data read back DIFFERS\n";
            return false;
        }
    }
    psmc_totals totals = line.totals();
    std::cout << name << " retires at write " << totals.writes << ", with " << totals.defects
              << " worn cells.\n  All " << totals.reads << " reads were right, with "
              << totals.corrected << " errors corrected. A write changed "
              << totals.changed / totals.writes << " cells.\n  The levels begin "
              << line.levels().substr(0, 64) << '\n';
    return true;
}

uint32_t parse_levels(int argc, char **argv) {
    if (argc == 1) return 4;
    for (uint32_t levels = 2; levels <= 32; levels++)
        if (argc == 2 && argv[1] == std::to_string(levels)) return levels;
    throw std::runtime_error("the only argument is the levels of a cell, from 2 to 32");
}

}  // namespace

int main(int argc, char **argv) try {
    const uint32_t levels = parse_levels(argc, argv);
    std::cout << "A line of 64 bytes in " << cells_of(levels) << " cells of " << levels
              << " levels:\n";
    const bool is_right = wear_out("plain BCH", levels, PSMC_SCHEME_NONE) &&
                          wear_out("psmc", levels, PSMC_SCHEME_AUTO);
    return is_right ? 0 : 1;
} catch (const std::exception &error) {
    std::cerr << "pcm: " << error.what() << '\n';
    return 2;
}
