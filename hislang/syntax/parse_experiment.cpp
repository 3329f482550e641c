#include "hislang/syntax/parser.hpp"

namespace hislang {

Experiment Parser::experiment() {
    const std::size_t from = at_++;
    Experiment experiment;
    attempt([&] {
        experiment.routine.signature.name = name("the name of the experiment");
        expect("method");
        if (!is("simulative") && !is("analytical") && !is("numerical"))
            expected("SIMULATIVE, ANALYTICAL or NUMERICAL",
                     {"SIMULATIVE", "ANALYTICAL", "NUMERICAL"});
        experiment.method = any_word();
    });
    body(experiment.routine, "experiment", from);
    return experiment;
}

void Parser::evaluate(Statement& statement) {
    const std::size_t from = at_++;
    Evaluation evaluation;
    const bool has_model = attempt([&] {
        expect("model");
        evaluation.model = name("a name for the model");
        expect(":");
        evaluation.instance = call_of(name("the name of a model type"));
    });
    while (!accept("begin")) {
        if (accept("evaluationobject")) {
            attempt([&] {
                do {
                    evaluation.objects.push_back(object());
                } while (accept(","));
            });
        } else if (begins_before_end()) {
            skip_stray("EVALUATIONOBJECT or BEGIN", {"EVALUATIONOBJECT", "BEGIN"});
        } else {
            lose_track(peek().place,
                       expectation("EVALUATIONOBJECT or BEGIN", {"EVALUATIONOBJECT", "BEGIN"}));
            break;
        }
    }
    measures(evaluation);
    open_.emplace_back("evaluate");
    close("evaluate");
    evaluation.span = since(from);
    statement.kind = has_model ? Statement::Kind::evaluate : Statement::Kind::loop;
    if (has_model) statement.evaluation.push_back(std::move(evaluation));
}

Evaluation::Object Parser::object() {
    Evaluation::Object object;
    object.name = name("a name for the evaluation object");
    expect("via");
    do {
        object.path.push_back(step(true));
    } while (accept("."));
    object.span = since(object.name.order);
    return object;
}

void Parser::measures(Evaluation& evaluation) {
    const std::size_t from = at_;
    bool has_control = false;
    while (!is("end") && !starts_declaration() && peek().kind != Token::Kind::end) {
        if (is("measure") && !has_control) {
            attempt([&] { evaluation.measures.push_back(measure()); });
        } else if (is("control") && !std::exchange(has_control, true)) {
            attempt([&] { control(evaluation); });
        } else if (has_control) {
            skip_stray("END EVALUATE", {});
        } else {
            skip_stray("MEASURE, CONTROL or END EVALUATE", {"MEASURE", "CONTROL"});
        }
    }
    evaluation.inside = since(from);
}

Measure Parser::measure() {
    const std::size_t from = at_;
    Measure measure;
    measure.place = any_word().place;
    measure.streams = names("the name of a stream");
    expect("at");
    do {
        // An object may itself be called "each".
        const bool is_each = is("each") && is_name(1) && !is("due", 1) && !is("every", 1) &&
                             !is("estimator", 1) && accept("each");
        measure.objects.push_back({name("the name of an evaluation object"), is_each});
    } while (accept(","));
    if (accept("due")) {
        expect("to");
        measure.due_to_type = name("the name of a component type");
        expect(".");
        measure.due_to_service = name("the name of a service");
    }
    if (accept("every")) measure.every = sum();
    if (accept("estimator")) {
        do {
            measure.estimators.push_back(estimator());
        } while (!is_decimal_comma(at_) && accept(","));
    }
    measure.span = since(from);
    return measure;
}

Estimator Parser::estimator() {
    using Kind = Estimator::Kind;
    if (accept("mean")) return {Kind::mean, {}};
    if (accept("variance")) return {Kind::variance, {}};
    if (accept("standarddeviation")) return {Kind::stddev, {}};
    if (accept("bounds")) return {Kind::bounds, {}};
    if (accept("breakdown")) return {Kind::breakdown, {}};
    if (accept("quantile")) return {Kind::quantile, {expression()}};
    if (accept("confidence")) {
        expect("level");
        return {Kind::confidence, {expression()}};
    }
    if (!accept("frequency")) {
        expected("an estimator", {"MEAN", "VARIANCE", "STANDARDDEVIATION", "BOUNDS", "CONFIDENCE",
                                  "QUANTILE", "FREQUENCY", "BREAKDOWN"});
    }
    Estimator estimator{Kind::frequency, {}};
    expect("interval");
    expect("[");
    do {
        Range interval = range();
        estimator.values.push_back(std::move(interval.first));
        estimator.values.push_back(std::move(interval.last));
    } while (accept(","));
    expect("]");
    return estimator;
}

void Parser::control(Evaluation& evaluation) {
    const std::size_t from = at_++;
    if (accept("start")) {
        evaluation.starts_auto = accept("auto");
        if (!evaluation.starts_auto) {
            if (!accept("modeltime")) expected("MODELTIME or AUTO", {"MODELTIME", "AUTO"});
            evaluation.start = sum();
        }
    }
    expect("stop");
    do {
        const std::size_t first = at_;
        evaluation.stops.push_back(stop());
        evaluation.stops.back().span = since(first);
    } while (accept("or"));
    evaluation.control = since(from);
}

Stop Parser::stop() {
    Stop stop;
    stop.place = peek().place;
    if (is("modeltime") || is("cputime")) {
        stop.kind = any_word().text == "modeltime" ? Stop::Kind::model_time : Stop::Kind::cpu_time;
        stop.values.push_back(sum());
        return stop;
    }
    if (accept("events")) {
        stop.kind = Stop::Kind::events;
        stop.values.push_back(sum());
    } else if (accept("confidence")) {
        stop.kind = Stop::Kind::confidence;
        for (const char* keyword : {"level", "width"}) {
            expect(keyword);
            stop.values.push_back(sum());
        }
        expect("measure");
        stop.stream = name("the name of a stream");
    } else {
        expected("MODELTIME, CPUTIME, EVENTS or CONFIDENCE",
                 {"MODELTIME", "CPUTIME", "EVENTS", "CONFIDENCE"});
    }
    expect("at");
    stop.object = name("the name of an evaluation object");
    return stop;
}

}  // namespace hislang
