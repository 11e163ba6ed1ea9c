// Wears out one 64-byte line of four-level phase-change memory, one request at a time.
//
// The controller starts out knowing no defects. It verifies every write, adds each cell that
// failed to its list, and encodes again. It retires the line at the first write that would have
// less margin than the config promised. Exits with 1 if a read ever returns the wrong data.

#include <psmc.h>

#include <array>
#include <iostream>
#include <memory>
#include <random>
#include <stdexcept>
#include <vector>

namespace {

constexpr unsigned kLevels = 4, kCells = 288, kErrors = 2, kPromisedStuck = 7;

using Payload = std::array<uint8_t, 64>;
using Word = std::array<uint8_t, kCells / 4>;  // The packed layout: four cells in a byte.

unsigned shift_of(unsigned cell) { return 6 - 2 * (cell % 4); }

unsigned level_of(const Word &word, unsigned cell) { return word[cell / 4] >> shift_of(cell) & 3u; }

void flip_level(Word &word, unsigned cell, unsigned bits) {
    word[cell / 4] ^= static_cast<uint8_t>(bits << shift_of(cell));
}

// Lost data is the caller's to handle. A refused call is a mistake in this program.
psmc_status checked(psmc_status status) {
    if (status <= PSMC_E_INVALID_ARGUMENT) throw std::runtime_error(psmc_last_error());
    return status;
}

// The device. Each change of level wears a cell, and a worn-out cell no longer reaches level 0.
class Line {
public:
    Line() {
        for (auto &changes : changes_left_) changes = 1000 + random_() % 8000;
    }

    void program(const Word &word) {
        for (unsigned cell = 0; cell < kCells; cell++) {
            unsigned held = level_of(cells_, cell), level = level_of(word, cell);
            if (level != held && changes_left_[cell] > 0) changes_left_[cell]--;
            if (level == 0 && changes_left_[cell] == 0) level = 1;
            flip_level(cells_, cell, held ^ level);
        }
    }

    // Straight after programming, no cell has drifted yet.
    const Word &verify() const { return cells_; }

    Word read() {
        Word word = cells_;
        for (auto drifted = random_() % (kErrors + 1); drifted > 0; drifted--) {
            unsigned cell = random_() % kCells;
            flip_level(word, cell, 1 + random_() % (kLevels - 1));
        }
        return word;
    }

private:
    std::mt19937 random_{1};
    std::array<unsigned, kCells> changes_left_;
    Word cells_{};
};

class Controller {
public:
    Controller() {
        psmc_config config = PSMC_CONFIG_INIT;
        config.levels = kLevels;
        config.payload_bytes = sizeof(Payload);
        config.errors = kErrors;
        config.stuck = kPromisedStuck;
        config.cells = kCells;
        config.layout = PSMC_LAYOUT_PACKED;
        psmc_codec *codec = nullptr;
        checked(psmc_codec_new(&config, &codec));
        // The context keeps the tables alive, so the codec's handle can go at once.
        std::unique_ptr<psmc_codec, decltype(&psmc_codec_free)> owner(codec, psmc_codec_free);
        psmc_context *context = nullptr;
        checked(psmc_context_new(codec, nullptr, &context));
        context_.reset(context);
    }

    // Returns false if the line must retire. The payload then belongs in a spare line.
    bool write(Line &line, const Payload &payload) {
        Word word;
        do {
            if (checked(psmc_encode(context_.get(), payload.data(), payload.size(), defects_.data(),
                                    defects_.size(), word.data(), word.size(), nullptr)) != PSMC_OK)
                return false;
            line.program(word);
        } while (learn_defects(word, line.verify()));
        return true;
    }

    psmc_report read(Line &line, Payload &payload) {
        Word word = line.read();
        psmc_report report;
        checked(psmc_decode(context_.get(), word.data(), word.size(), payload.data(),
                            payload.size(), &report));
        return report;
    }

    bool is_guaranteed() {
        bool guaranteed = false;
        checked(psmc_is_guaranteed(context_.get(), defects_.data(), defects_.size(), &guaranteed));
        return guaranteed;
    }

    size_t defect_count() const { return defects_.size(); }

private:
    // In this device a cell that fails stops at the lowest level that it still holds.
    bool learn_defects(const Word &wanted, const Word &held) {
        size_t known = defects_.size();
        for (unsigned cell = 0; cell < kCells; cell++) {
            auto level = static_cast<uint16_t>(level_of(held, cell));
            if (level != level_of(wanted, cell)) defects_.push_back({cell, level, kLevels - 1});
        }
        return defects_.size() > known;
    }

    std::unique_ptr<psmc_context, decltype(&psmc_context_free)> context_{nullptr,
                                                                         psmc_context_free};
    std::vector<psmc_defect> defects_;
};

void log(unsigned long write, const Controller &controller, const char *event) {
    std::cout << "write " << write << ": " << event
              << " (stuck cells: " << controller.defect_count() << ")\n";
}

}  // namespace

int main() try {
    Line line;
    Controller controller;
    std::mt19937 random(2);
    unsigned long writes = 0, corrected = 0;
    bool worn = false, past_guarantee = false;

    for (;;) {
        Payload payload, read_back;
        for (auto &byte : payload) byte = static_cast<uint8_t>(random());
        if (!controller.write(line, payload)) break;
        writes++;

        if (!worn && controller.defect_count() > 0) {
            worn = true;
            log(writes, controller, "write-verify finds the first defect");
        }
        if (!past_guarantee && !controller.is_guaranteed()) {
            past_guarantee = true;
            log(writes, controller, "the line leaves the guarantee");
        }

        psmc_report report = controller.read(line, read_back);
        if (report.status < 0 || read_back != payload) {
            log(writes, controller, "the data read back DIFFERS");
            return 1;
        }
        corrected += report.cells;
    }
    log(writes + 1, controller, "the line retires");
    std::cout << "All " << writes << " reads were right, with " << corrected
              << " cell errors corrected.\n";
    return 0;
} catch (const std::exception &error) {
    std::cerr << "pcm: " << error.what() << '\n';
    return 2;
}
