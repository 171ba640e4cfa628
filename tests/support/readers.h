// The readers that we wrote ourselves, for the fuzzer and for property tests.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace mote::test {

struct Reader {
    /// Sound inputs.
    std::function<std::vector<std::string>()> seeds;
    /// Whatever the bytes, it must return or throw an InputError.
    std::function<void(std::string_view)> read;
};

/// All of them, by name.
const std::map<std::string, Reader>& readers();
/// Only those of model formats.
std::map<std::string, Reader> model_readers();

}  // namespace mote::test
