// For a function that stands in for one of the C or C++ library in the whole program.
#pragma once

#include <dlfcn.h>

#include <atomic>

namespace hitwarp {

// The definition that ours hides. It is null if that library is linked statically.
// This needs no initializer to run, since it may be called by the very first one.
template <class Function>
class Hidden {
public:
    explicit constexpr Hidden(const char* symbol) : symbol_(symbol) {}

    Function* get() {
        void* found = found_.load(std::memory_order_relaxed);
        if (!found) found_.store(found = dlsym(RTLD_NEXT, symbol_), std::memory_order_relaxed);
        return reinterpret_cast<Function*>(found);
    }

private:
    const char* symbol_;
    std::atomic<void*> found_ = nullptr;
};

}  // namespace hitwarp
