#include "hislang/solve/drawing.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "hislang/code/refusal.hpp"
#include "hislang/runtime/numbers.hpp"
#include "hislang/solve/system/watches.hpp"
#include "hit/measure/windows.hpp"
#include "hit/picture/picture.hpp"
#include "oopdes/kernel/world.hpp"
#include "oopdes/program.hpp"
#include "oopdes/run/preview.hpp"

namespace hislang::solve {
namespace {

// Tells of a system what the translation tells of its world; see emit/components.cpp.
class SystemHierarchy final : public hit::Hierarchy {
public:
    explicit SystemHierarchy(const System& system) : system_(system), numbers_(system.size()) {
        for (ComponentId id = 0; id < system.size(); ++id) number_parts(system[id]);
    }

    ComponentId size() const override { return system_.size(); }
    ComponentId parent(ComponentId id) const override {
        return system_[id].parent.value_or(oopdes::nobody);
    }
    std::string_view path(ComponentId id) const override { return system_[id].path; }
    std::size_t type_number(ComponentId id) const override { return numbers_[id]; }
    std::string type_name(ComponentId id) const override { return system_[id].type->name(); }

    Wiring wiring(ComponentId id) const override {
        return {services_of(*system_[id].type), enclosed_by(id), bindings_of(system_[id])};
    }

private:
    // A channel's class depends on its messages, and on whether they have bounds.
    using Class = std::tuple<const ComponentType*, Base, const Record*, int, bool>;

    void number_parts(const Component& owner) {
        for (const Part& part : owner.type->parts) {
            if (part.is_enclosed) continue;
            const auto [base, record, rank] = part.message_type;
            const Class key{part.type, base, record, rank, part.bounds_messages()};
            const std::size_t number = classes_.try_emplace(key, classes_.size()).first->second;
            for (const ComponentId id : owner.parts.at(part.name.text).components)
                numbers_[id] = number;
        }
    }

    static std::vector<std::string_view> services_of(const ComponentType& type) {
        std::vector<std::string_view> names;
        for (const Signature& service : type.provides) {
            if (service.standard && !is_adjustment(*service.standard))
                names.emplace_back(service.name.text);
        }
        for (const Routine& service : type.services)
            names.emplace_back(service.signature.name.text);
        return names;
    }

    std::vector<ComponentId> enclosed_by(ComponentId id) const {
        std::vector<ComponentId> firsts;
        for (const Part& part : system_[id].type->parts) {
            if (!part.is_enclosed) continue;
            const std::vector<ComponentId>& elements = system_.parts_named(id, part).components;
            if (!elements.empty()) firsts.push_back(elements[0]);
        }
        return firsts;
    }

    static std::vector<Binding> bindings_of(const Component& component) {
        std::vector<Binding> bindings;
        for (const Refer& refer : component.type->refers) {
            for (const hislang::Binding& binding : refer.bindings) {
                const Signature& use = *binding.used;
                const auto& [parts, index, service] = component.providers.at(&use);
                if (parts->components.empty()) continue;
                bindings.push_back({binding.service.text, use.name.text,
                                    (*parts)[use.is_array ? parts->first : index],
                                    service->name.text, use.is_array});
            }
        }
        return bindings;
    }

    const System& system_;
    std::vector<std::size_t> numbers_;
    std::map<Class, std::size_t> classes_;
};

// The simulator finds some faults that mean nothing to the solvers. The next few functions refuse
// a model that may have one.

bool holds_law(const Value& value) {
    return value.is_list() ? std::ranges::any_of(value.list().items, holds_law)
                           : value.law() != nullptr;
}

void require_sound_components(const System& system) {
    for (ComponentId id = 0; id < system.size(); ++id) {
        if (std::ranges::any_of(system[id].members, holds_law))
            refuse("a component is built at random");
        if (std::ranges::count(system[id].path, '.') >= oopdes::World::deepest_nesting)
            refuse("components are nested too deep");
    }
}

double at_least(double least, const Expr& expr, Prelude& prelude) {
    const double value = prelude.value(expr, Base::real, prelude.experiment()).real();
    if (!(value >= least) || std::isinf(value)) refuse("a start or a stop is out of range");
    return value;
}

// Returns the model time by which the stop ends the run, if it is of that kind.
std::optional<double> require_sound_stop(const Stop& stop, Prelude& prelude) {
    const double first = at_least(stop.kind == Stop::Kind::events ? 1 : 0, stop.values[0], prelude);
    switch (stop.kind) {
        case Stop::Kind::model_time: return first;
        case Stop::Kind::cpu_time: break;
        case Stop::Kind::events: static_cast<void>(hs::round(first)); break;
        case Stop::Kind::confidence: {
            hit::Estimators estimators;
            estimators.level = first;
            hit::check(estimators);
            at_least(std::numeric_limits<double>::min(), stop.values[1], prelude);
        }
    }
    return std::nullopt;
}

void require_sound_agenda(const System& system, const oopdes::Session& session) {
    const Watches watches(system, session.settings());
    const Evaluation& evaluation = system.evaluation();
    const double start = evaluation.start ? at_least(0, *evaluation.start, system.prelude()) : 0;
    double end = oopdes::forever;
    bool may_stop_early = false;
    for (const Stop& stop : evaluation.stops) {
        const std::optional<double> time = require_sound_stop(stop, system.prelude());
        end = std::min(end, time.value_or(end));
        may_stop_early = may_stop_early || !time;
    }
    end = session.until().value_or(end);
    if (may_stop_early || end == oopdes::forever) return;
    for (const Watch& watch : watches.all) {
        const double every = watch.estimators.every;
        if (every > 0 && (end - start) / every > hit::detail::Windows::most)
            refuse("a series has too many windows");
    }
}

void draw_first_model(const File& file, oopdes::detail::Preview& preview) {
    if (preview.plan().lsms_in_use() > 1) refuse("a mapping needs a dry run");
    Prelude prelude(file, preview);
    prelude.run_experiment([&](const Statement& statement) {
        const System system(prelude, statement.evaluation[0]);
        require_sound_components(system);
        require_sound_agenda(system, preview);
        hit::draw(hit::picture_of(SystemHierarchy(system)), preview);
    });
}

// No std::exception, so that it passes the handler which prints errors.
struct Declined {};

}  // namespace

// Errors within the model are left to its program, which names the component that has met them.
std::optional<int> draw(const Model& model, const oopdes::detail::Options& options) try {
    const auto body = [&](oopdes::Session& session) {
        try {
            draw_first_model(model.file, dynamic_cast<oopdes::detail::Preview&>(session));
        } catch (const hitwarp::Error& error) {
            if (error.status() != hitwarp::Status::model && error.place().line == 0) throw;
            throw Declined();
        } catch (const std::bad_alloc&) {
            throw Declined();  // the program's data takes less room
        }
    };
    return oopdes::detail::run_with(options, body, model.sources);
} catch (const Declined&) {
    hitwarp::current_place = {};
    return std::nullopt;
}

}  // namespace hislang::solve
