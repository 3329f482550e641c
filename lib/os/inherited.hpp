// Thread-local pointers that belong to one run. The threads that the run starts take them over,
// so runs on other threads of the process can have other values.
#pragma once

#include <memory>
#include <vector>

namespace hitwarp {

class Inherited {
public:
    // Sets one such pointer on the calling thread.
    using Setter = void (*)(void* value);

    // On this thread, until the next value for the same setter or until `clear`.
    static void set(Setter setter, std::shared_ptr<void> value);
    static void clear();

    static Inherited from_this_thread();
    void adopt() const;

private:
    struct Entry {
        Setter setter;
        std::shared_ptr<void> value;
    };

    std::vector<Entry> entries_;
};

}  // namespace hitwarp
