// The folder of a snapshot.
//
//   manifest   says what it is of. It comes last, so a folder without one holds no snapshot
//   program    the program that has written it, which alone can read the other files
//   head       says how much of the journal counts, and which state. Replacing it stores a snapshot
//   journal    the files that the model has read, its output, and the runs that are finished
//   state-N    the run that is under way
//
// The manifest is all that a later release has to understand: it starts the program with the
// manifest's command, `--resume` and the user's options.
#pragma once

#include <string>
#include <string_view>

#include "lib/os/files.hpp"

namespace oopdes::detail {

struct Manifest {
    std::string model;    // a hash; empty if only the program tells
    std::string program;  // likewise
    std::string command;  // the word before the program's options, if it needs one
};

class Folder {
public:
    explicit Folder(std::string path) : path_(std::move(path)) {}

    const std::string& path() const { return path_; }
    std::string path_of(std::string_view file) const { return path_ + "/" + std::string(file); }

    bool holds_snapshot() const;

    // Both refuse what is damaged, or could have been written by another user.
    Manifest manifest() const;
    std::string program() const;

    // For as long as this object lives, no other run writes here.
    void lock();

    // Makes and locks a folder that holds no snapshot, and none of the user's files.
    void make();
    void complete(const Manifest& manifest) const;
    void copy_from(const Folder& other) const;

    std::string read(std::string_view file) const;
    // It is on the disk before this returns, and whole or not there.
    void put(std::string_view file, std::string_view contents, unsigned mode = 0600) const;
    void remove_states_but(std::string_view kept) const;

    [[noreturn]] void reject(std::string_view file, std::string_view problem) const;

private:
    std::string path_;
    hitwarp::Descriptor lock_;
};

}  // namespace oopdes::detail
