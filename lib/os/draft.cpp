#include "lib/os/draft.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "lib/error.hpp"

namespace hitwarp {

Draft::Draft(std::string path, unsigned mode, std::string name)
    : path_(std::move(path)), name_(std::move(name)) {
    unlink(path_.c_str());  // one that a killed process has left
    file_.reset(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
    if (file_.get() < 0) system_error("cannot write " + name_);
}

Draft::~Draft() {
    if (!path_.empty()) unlink(path_.c_str());
}

void Draft::write(std::string_view contents) const {
    write_all(file_.get(), contents, name_);
}

void Draft::sync() const {
    if (fsync(file_.get()) != 0) system_error("cannot write " + name_);
}

// A program cannot be started while it is open for writing.
void Draft::replace(const std::string& target) {
    file_.reset();
    if (rename(path_.c_str(), target.c_str()) != 0) system_error("cannot write " + name_);
    path_.clear();
}

}  // namespace hitwarp
