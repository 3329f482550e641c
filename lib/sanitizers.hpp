// What memory pools and stacks must tell the sanitizers. Without them, all of this is empty.
#pragma once

#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#define HITWARP_ASAN
#elif defined(__SANITIZE_THREAD__)
#define HITWARP_TSAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HITWARP_ASAN
#elif __has_feature(thread_sanitizer)
#define HITWARP_TSAN
#endif
#endif

#ifdef HITWARP_ASAN
#include <sanitizer/asan_interface.h>
#endif

#ifdef HITWARP_TSAN
extern "C" void AnnotateIgnoreWritesBegin(const char* file, int line);
extern "C" void AnnotateIgnoreWritesEnd(const char* file, int line);
#endif

namespace hitwarp {

#if defined(HITWARP_ASAN) || defined(HITWARP_TSAN)
inline constexpr bool sanitized = true;
#else
inline constexpr bool sanitized = false;
#endif

inline void poison([[maybe_unused]] const void* start, [[maybe_unused]] std::size_t size) {
#ifdef HITWARP_ASAN
    __asan_poison_memory_region(start, size);
#endif
}

inline void unpoison([[maybe_unused]] const void* start, [[maybe_unused]] std::size_t size) {
#ifdef HITWARP_ASAN
    __asan_unpoison_memory_region(start, size);
#endif
}

// ThreadSanitizer counts an allocation as a write, unless the caller of malloc is a library that it
// ignores. Our operator new hides that caller, so it allocates between these two.
inline void start_unwatched() {
#ifdef HITWARP_TSAN
    AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
#endif
}

inline void finish_unwatched() {
#ifdef HITWARP_TSAN
    AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
#endif
}

inline void start_switch([[maybe_unused]] const void* to, [[maybe_unused]] std::size_t size) {
#ifdef HITWARP_ASAN
    __sanitizer_start_switch_fiber(nullptr, to, size);
#endif
}

inline void finish_switch([[maybe_unused]] const void** from, [[maybe_unused]] std::size_t* size) {
#ifdef HITWARP_ASAN
    __sanitizer_finish_switch_fiber(nullptr, from, size);
#endif
}

}  // namespace hitwarp
