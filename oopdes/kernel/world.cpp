#include "oopdes/kernel/world.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace oopdes {
namespace {

// Whole cache lines, so that two LSMs never write to the same one.
constexpr std::size_t slot_alignment = 64;
static_assert(sizeof(detail::Slot) == slot_alignment);

constinit thread_local World* awaiting_simprocess = nullptr;

}  // namespace

World::~World() {
    for (Id id = size(); id-- > 0;) {
        hitwarp::spill::note_visit();
        if (processes_[id]) arena(id).wind_up([&] { processes_[id]->~SimProcess(); });
    }
    for (detail::Slot* slot : slots_) {
        hitwarp::spill::note_visit();
        slot->~Slot();
    }
}

World& World::claim_newest() {
    if (!awaiting_simprocess) {
        hitwarp::fault("a simprocess or component must be made by World::add, or as a Part");
    }
    return *std::exchange(awaiting_simprocess, nullptr);
}

detail::Slot& World::add_slot(std::string_view name, std::size_t size) {
    if (slots_.size() >= most_simprocesses) {
        hitwarp::fault("the model has more than {} parts", most_simprocesses);
    }
    if (nesting_ >= deepest_nesting) {
        hitwarp::fault("the parts of the model are nested more than {} deep", deepest_nesting);
    }
    const hitwarp::OutsideArena outside;
    std::string full =
        builder_ == nobody ? std::string(name) : fmt::format("{}.{}", path(builder_), name);
    members_.push_back({std::move(full), builder_, false});
    processes_.push_back(nullptr);
    const std::size_t lines = (size + slot_alignment - 1) / slot_alignment + 1;
    slot_bytes_ += lines * slot_alignment;
    void* memory = slot_memory_.cut(lines * slot_alignment);
    detail::Slot* slot = slots_.emplace_back(new (memory) detail::Slot);
    slot->size = size;
    return *slot;
}

void World::build(std::string_view name, std::size_t size,
                  hitwarp::FunctionRef<SimProcess*(void*)> construct) {
    detail::Slot& slot = add_slot(name, size);
    const Id outer = std::exchange(builder_, this->size() - 1);
    ++nesting_;
    awaiting_simprocess = this;
    set_up(builder_, [&] {
        SimProcess* const process = construct(slot.object());
        processes_[builder_] = process;
    });
    --nesting_;
    builder_ = outer;
}

void World::note_end_of_set_up() {
    bytes_after_set_up_ = 0;
    for (detail::Slot* slot : slots_) {
        hitwarp::spill::note_visit();
        bytes_after_set_up_ += slot->size;
        slot->arena.for_each_chunk([&](void*, std::size_t size) { bytes_after_set_up_ += size; });
    }
}

void World::set_up(Id id, hitwarp::FunctionRef<void()> step) {
    hitwarp::spill::note_visit();
    try {
        const hitwarp::ArenaScope scope(&slots_[id]->arena);
        step();
    } catch (const std::exception& problem) {
        awaiting_simprocess = nullptr;
        detail::rethrow_from_set_up(problem, path(id));
    }
}

// The message lies in an arena that is about to end, so it is copied out.
void detail::rethrow_from_set_up(const std::exception& problem, const std::string& path) {
    const hitwarp::OutsideArena outside;
    if (dynamic_cast<const std::bad_alloc*>(&problem)) throw std::bad_alloc();
    const auto* error = dynamic_cast<const hitwarp::Error*>(&problem);
    if (error && error->status() != hitwarp::Status::model) {
        throw hitwarp::Error(error->status(), error->what());
    }
    const std::string_view what = problem.what();
    const bool has_context = what.find(" (at model time 0 in ") != std::string::npos;
    throw hitwarp::Error(
        hitwarp::Status::model,
        has_context ? std::string(what) : fmt::format("{} (at model time 0 in {})", what, path),
        error ? error->place() : hitwarp::Place{});
}

hitwarp::Arena* World::annex(Id id) {
    std::unique_ptr<hitwarp::Arena>& annex = slots_[id]->annex;
    if (!annex) {
        const hitwarp::OutsideArena outside;
        annex = std::make_unique<hitwarp::Arena>();
    }
    return annex.get();
}

void* World::keep(std::size_t bytes) {
    return constants_.cut(std::max<std::size_t>((bytes + 15) / 16, 1) * 16);
}

}  // namespace oopdes
