// Whole files, read and written with errors that name them.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hitwarp {

inline constexpr std::size_t largest_text_file = std::size_t{64} << 20;
inline constexpr std::size_t largest_data_file = std::size_t{900} << 20;

// A file that cannot be read, or is too large, is a usage error.
std::string read_file(const std::string& path, std::size_t largest = largest_text_file);

// Readers see the old contents or the new, never a part. Devices and pipes are written in place.
void write_file(const std::string& path, std::string_view contents, unsigned mode = 0666);

// For what a user has written: as `write_file`, and on the disk before it returns. The file keeps
// its permissions, and a symbolic link to it stays one. A file that is read-only is refused.
void replace_file(const std::string& path, std::string_view contents);

// Throws now what `write_file` would throw only after a long run.
void require_writable(const std::string& path);

// Writes everything, or throws an environment error that holds `name`.
void write_all(int descriptor, std::string_view text, const std::string& name);

// The same, but false with `errno` set. Both wait if the descriptor is non-blocking.
bool try_write_all(int descriptor, std::string_view text);

bool same_file(const std::string& a, const std::string& b);

// A usage error if writing to `target` would destroy the file that a model is read from.
void protect_source(const std::string& source, const std::string& target);

// The path of a file that differs from this one in letter case at most; or else this one.
std::string path_in_any_case(const std::string& path);

// A usage error unless the path lies in the folder or below, once symbolic links are followed.
void require_within(const std::string& folder, const std::string& path);

// Makes the folder if need be. False unless it is this user's, and closed to all others.
bool make_private_folder(const std::string& path);

// For large files. It is TMPDIR, or else one that is likely to lie on a disk.
std::string temporary_folder();

class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { reset(); }

    int get() const { return number_; }
    void reset(int number = -1);

private:
    int number_;
};

// A file with no name: nobody else can open it, and nothing is left behind.
class MemoryFile : public Descriptor {
public:
    explicit MemoryFile(std::string_view contents = {});
    std::string contents() const;
};

}  // namespace hitwarp
