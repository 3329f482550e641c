// What the arenas and the system say about memory.
#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <list>
#include <map>
#include <memory>
#include <sstream>

#include "lib/memory/arena.hpp"
#include "lib/os/machine.hpp"

namespace {

// The size of the writable mapping that has this address.
std::size_t writable_around(const void* memory) {
    const auto address = reinterpret_cast<std::uintptr_t>(memory);
    std::ifstream maps("/proc/self/maps");
    for (std::string line; std::getline(maps, line);) {
        std::uintptr_t start = 0;
        std::uintptr_t end = 0;
        char dash = 0;
        std::istringstream(line) >> std::hex >> start >> dash >> end;
        if (start <= address && address < end) return end - start;
    }
    return 0;
}

}  // namespace

TEST_CASE("arenas are charged for what they use, and not for their range of addresses") {
    hitwarp::Arena arena;
    auto* memory = static_cast<char*>(arena.allocate(20 << 20, 16));
    memory[(20 << 20) - 1] = 1;
    CHECK(writable_around(memory) >= 20U << 20);
    CHECK(writable_around(memory) < std::size_t{8} << 30);
}

TEST_CASE("what is moved out of an arena outlives it") {
    using Table = std::map<int, std::list<std::string>>;
    void* root = nullptr;
    {
        hitwarp::Arena arena;
        {
            const hitwarp::ArenaScope scope(&arena);
            auto* table = new Table;
            for (int i = 0; i < 300; ++i) (*table)[i % 7].emplace_back(i, 'x');
            table->erase(3);
            root = table;
        }
        arena.move_out({&root, 1});
        arena.for_each_span([&](void* start, std::size_t size) {
            if (hitwarp::Arena::holds(start)) std::fill_n(static_cast<char*>(start), size, -1);
        });
    }
    const std::unique_ptr<Table> table(static_cast<Table*>(root));
    REQUIRE(!hitwarp::Arena::holds(root));
    CHECK(table->size() == 6);
    CHECK(table->at(5).size() == 43);
    CHECK(table->at(5).back() == std::string(299, 'x'));
}

TEST_CASE(
    "a flag that is moved out of an arena is not taken for the address that its block has held") {
    hitwarp::Arena arena;
    void* const other = arena.allocate(4000, 256);
    void* const used = arena.allocate(16, 16);
    new (used) void*(other);
    {
        const hitwarp::ArenaScope scope(&arena);
        hitwarp::Arena::release(used);
    }
    void* root = new (arena.allocate(16, 16)) std::uint8_t(1);
    REQUIRE(root == used);
    arena.move_out({&root, 1});
    CHECK(*static_cast<std::uint64_t*>(root) == 1);
    operator delete(root, std::align_val_t{16});
}

TEST_CASE("the memory limit is the least of a control group and those above it") {
    namespace fs = std::filesystem;
    const fs::path root = fs::temp_directory_path() / ("groups-" + std::to_string(getpid()));
    const auto write = [&](const char* path, const char* text) {
        fs::create_directories((root / path).parent_path());
        std::ofstream(root / path) << text;
    };
    const auto limit = [&](const char* membership) {
        write("membership", membership);
        return hitwarp::control_group_memory(root / "membership", root);
    };
    write("slurm/job/memory.max", "5000\n");
    write("slurm/job/step/memory.max", "max\n");
    write("user/memory.high", "3000\n");
    write("memory/old/memory.limit_in_bytes", "7000\n");
    CHECK(limit("0::/slurm/job/step\n") == 5000);
    CHECK(limit("0::/user/gone\n") == 3000);
    CHECK(limit("5:cpu:/user\n4:blkio,memory:/old/task\n") == 7000);
    CHECK(limit("0::/\n") == SIZE_MAX);
    write("memory.max", "4000\n");
    CHECK(limit("0::/slurm/job/step\n") == 4000);
    CHECK(limit("") == 4000);
    fs::remove_all(root);
}
