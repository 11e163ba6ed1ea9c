// A stand-in for as much of a configuration as PsmcEncoder.h uses.
#pragma once

#include <map>
#include <string>

namespace NVM {

struct Config {
    std::map<std::string, std::string> texts;

    bool KeyExists(const std::string &key) { return texts.count(key) > 0; }
    std::string GetString(const std::string &key) { return texts.at(key); }
};

}  // namespace NVM
