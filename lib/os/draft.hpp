// A new file that takes the place of another once it is whole, and is removed otherwise.
#pragma once

#include <string>
#include <string_view>

#include "lib/os/files.hpp"

namespace hitwarp {

class Draft {
public:
    // Errors have `name` for the file that is to be replaced.
    Draft(std::string path, unsigned mode, std::string name);
    Draft(const Draft&) = delete;
    Draft& operator=(const Draft&) = delete;
    ~Draft();

    int descriptor() const { return file_.get(); }
    void write(std::string_view contents) const;
    void sync() const;
    void replace(const std::string& target);

private:
    std::string path_;  // empty once it has been renamed
    std::string name_;
    Descriptor file_;
};

}  // namespace hitwarp
