#include "lib/os/streams.hpp"

#include <fcntl.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>
#include <ext/stdio_sync_filebuf.h>

#include <csignal>
#include <cstdio>
#include <forward_list>
#include <iostream>
#include <utility>

#include "lib/error.hpp"
#include "lib/os/files.hpp"
#include "lib/text/diagnostics.hpp"

namespace hitwarp {
namespace {

// The next file to be opened would take a closed one's number, and get what is printed. Each
// stand-in refuses its use just as a closed descriptor does. This runs before `main` too, which
// may open files of its own.
[[gnu::constructor(101)]] void hold_closed_descriptors() {
    if (fcntl(STDIN_FILENO, F_GETFD) < 0) open("/dev/null", O_WRONLY);
    for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
        // Unlike /dev/null, this cannot be opened anew for writing, by the name /dev/stdout.
        if (fcntl(descriptor, F_GETFD) < 0) open("/", O_PATH);
    }
}

// Any process that shares a pipe, a socket or a terminal can make it non-blocking at any time, as
// ssh does. stdio then drops what does not fit, so this stream takes the place of a standard one.
class PatientStream {
public:
    PatientStream(FILE*& standard, std::ostream& twin)
        : standard_(standard), original_(standard), twin_(twin), descriptor_(fileno(standard)) {
        struct stat status{};
        if (fstat(descriptor_, &status) != 0 || S_ISREG(status.st_mode)) return;
        // We never close it, since a model may have kept the pointer.
        static auto* const cookies = new std::forward_list<Cookie>;
        Cookie* cookie = &cookies->emplace_front(Cookie{this, descriptor_});
        FILE* stream = fopencookie(cookie, "w", {nullptr, write_out, nullptr, close_down});
        if (!stream) return;
        cookie_ = cookie;
        // So that a model's own `fileno` and `freopen` go on working.
        stream->_fileno = descriptor_;
        stream->_wide_data = original_->_wide_data;
        std::setvbuf(stream, nullptr, buffering(), BUFSIZ);
        std::fflush(original_);
        switch_to(stream);
    }
    PatientStream(const PatientStream&) = delete;
    PatientStream& operator=(const PatientStream&) = delete;
    ~PatientStream() {
        if (!cookie_) return;
        std::fflush(standard_);
        leave();
    }

private:
    struct Cookie {
        PatientStream* owner;  // as long as the stream is the standard one
        int descriptor;
    };

    static ssize_t write_out(void* cookie, const char* bytes, std::size_t size) {
        const int descriptor = static_cast<Cookie*>(cookie)->descriptor;
        return try_write_all(descriptor, {bytes, size}) ? static_cast<ssize_t>(size) : 0;
    }

    // A model's `fclose` frees the stream, so it must not stay the standard one.
    static int close_down(void* cookie) {
        const auto* own = static_cast<Cookie*>(cookie);
        if (own->owner) own->owner->leave();
        return close(own->descriptor);
    }

    void leave() {
        std::exchange(cookie_, nullptr)->owner = nullptr;
        switch_to(original_);
    }

    int buffering() const {
        if (descriptor_ == STDERR_FILENO || __fbufsize(original_) == 1) return _IONBF;
        return __flbf(original_) != 0 || isatty(descriptor_) != 0 ? _IOLBF : _IOFBF;
    }

    void switch_to(FILE* stream) {
        using Buffer = __gnu_cxx::stdio_sync_filebuf<char>;
        auto* buffer = dynamic_cast<Buffer*>(twin_.rdbuf());
        if (buffer && buffer->file() == standard_) *buffer = Buffer(stream);
        standard_ = stream;
    }

    FILE*& standard_;
    FILE* original_;
    std::ostream& twin_;
    int descriptor_;
    Cookie* cookie_ = nullptr;
};

void finish_standard_output() {
    if (std::fflush(stdout) != 0) system_error("cannot write to standard output");
    if (std::ferror(stdout) != 0) environment_error("cannot write to standard output");
}

}  // namespace

int run_as_program(FunctionRef<int()> body) {
    hold_closed_descriptors();
    std::signal(SIGXFSZ, SIG_IGN);
    const PatientStream output(stdout, std::cout);
    const PatientStream errors(stderr, std::cerr);
    return exit_status_of([&] {
        const int status = body();
        if (status == 0) finish_standard_output();
        return status;
    });
}

void require_standard_output() {
    const int flags = fcntl(STDOUT_FILENO, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_RDONLY)
        environment_error("cannot write the results: standard output is not open for writing");
}

}  // namespace hitwarp
