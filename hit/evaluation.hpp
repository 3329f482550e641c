// One run of a fresh model: build it, say what to measure and when to stop, then run it.
#pragma once

#include <memory>  // and std::ref
#include <string>
#include <string_view>

#include "hit/elements.hpp"
#include "hit/measure/estimators.hpp"
#include "oopdes/run/session.hpp"

namespace hit {

class Evaluation {
public:
    explicit Evaluation(oopdes::Session& session);
    Evaluation(const Evaluation&) = delete;
    Evaluation& operator=(const Evaluation&) = delete;
    ~Evaluation();

    // Builds the model. The arguments are as for a `Part`.
    template <class Model, class... Args>
    Model& build(std::string_view name, const Args&... args) {
        Model& model = detail::build<Model>(world(), name, args...);
        detail::link(world());
        return model;
    }

    // `object` names the component in the result. `stream` is a standard one, such as
    // "throughput", or one of the component's own. `due_to` has the form "type.service".
    void measure(std::string_view object, Component& component, std::string_view stream,
                 const Estimators& estimators = {}, std::string_view due_to = {});

    // One measure of a typical element: observations are merged, levels and rates are averaged.
    void measure(std::string_view object, const Elements& elements, std::string_view stream,
                 const Estimators& estimators = {}, std::string_view due_to = {});

    // A measure for each, with the indices after `object`.
    void measure_each(std::string_view object, const Elements& elements, std::string_view stream,
                      const Estimators& estimators = {}, std::string_view due_to = {});

    // The means of all streams at all components, but for the three that count losses.
    void measure_everything();

    // Measuring starts at time 0 unless one of these is called.
    void start_at(Time time);
    void start_when_steady();

    // The first stop that holds ends the run. Without any, it ends when no event is left.
    void stop_at(Time time);
    void stop_after_cpu_seconds(double seconds);
    void stop_after_departures(Component& component, Integer count);
    // `width` is the half-width in percent of the mean.
    void stop_at_precision(Component& component, std::string_view stream, double level,
                           double width);

    // Adds the result to the session.
    void run();

    // For the translator: all components are its own or of standard types.
    void survey_holds();

private:
    struct State;

    oopdes::World& world();

    std::unique_ptr<State> state_;
};

// One evaluation of a model, under the name "m". Its constructor is given the session if it takes
// one. If it has a member `evaluate(Evaluation&)`, that says what to measure; otherwise everything
// is.
template <class Model>
void evaluate(oopdes::Session& session) {
    Evaluation evaluation(session);
    Model* model = nullptr;
    if constexpr (std::is_constructible_v<Model, oopdes::Session&>) {
        model = &evaluation.build<Model>("m", std::ref(session));
    } else {
        model = &evaluation.build<Model>("m");
    }
    if constexpr (requires { model->evaluate(evaluation); }) {
        model->evaluate(evaluation);
    } else {
        evaluation.measure_everything();
    }
    evaluation.run();
}

// The `main` of a program with one such evaluation; it takes the options of `hitwarp run`.
template <class Model>
int run(int argc, char** argv) {
    return oopdes::run(argc, argv, &evaluate<Model>);
}

}  // namespace hit
