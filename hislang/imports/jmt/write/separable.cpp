#include "hislang/imports/jmt/write/separable.hpp"

#include <algorithm>

#include "hislang/imports/jmt/write/code.hpp"
#include "hislang/imports/jmt/write/library.hpp"

namespace hislang::imports::jmt {
namespace {

// Only the product of visits and time matters to the means, so a job does all its work at a
// station in one visit. The stations share their servers, which lets the classes differ.
class Separable {
public:
    using Kind = Demands::WhatIf::Kind;

    explicit Separable(const Demands& model) : model_(model), what_if_(model.what_if) {
        for (const char* fixed :
             {"imported", "m", "study", "value", "since", "born", "speeds_of", "longest_time",
              "population", "throughput", "turnaroundtime", "utilization", "occupation"})
            names_.claim(fixed);
        for (const Demands::Class& job_class : model.classes)
            classes_.push_back(names_.claim(job_class.name));
        for (const Demands::Station& station : model.stations)
            stations_.push_back(names_.claim(station.name));
        if (what_if_.kind != Kind::no) swept_ = names_.claim(swept_wish());
    }

    std::string write(const std::string& file) {
        for (Id s = 0; s < stations_.size(); ++s) declare_station(s);
        for (Id c = 0; c < classes_.size(); ++c) write_class(c);
        constants_.comment("For --method simulative.");
        constants_.say("longest_time : REAL DEFAULT {};",
                       number(hitwarp::round_to_digits(1e5 * longest_gap_, 2)));
        Code out;
        out.comment("Imported from " + file + ", a model of JMVA.");
        out.comment(model_.description);
        out.blank();
        out.section("CONSTANT", constants_);
        out.blank();
        if (has_servers_) out.paste(library_text("speeds_of"));
        out.blank();
        out.begin("TYPE imported MODEL{};", swept_.empty() ? "" : " (" + swept_ + " : REAL)");
        out.section("STREAM", streams_);
        out.section("COMPONENT", parts_);
        out.blank();
        out.append(services_);
        out.divide("BEGIN");
        out.append(start_);
        out.close("END TYPE imported;");
        out.blank();
        write_study(out);
        return out.text();
    }

private:
    std::string swept_wish() const {
        const bool is_for_all = what_if_.job_class == none;
        const std::string owner = is_for_all ? "" : classes_[what_if_.job_class];
        if (what_if_.kind == Kind::servers) return stations_[what_if_.station] + "_servers";
        if (what_if_.kind == Kind::demand)
            return stations_[what_if_.station] + "_" + (is_for_all ? "factor" : owner + "_demand");
        if (what_if_.kind == Kind::mix) return owner + "_share";
        if (what_if_.kind == Kind::arrivals) return is_for_all ? "arrival_factor" : owner + "_rate";
        return is_for_all ? "population_factor" : owner + "_population";
    }

    std::string constant(const std::string& wish, double value, bool is_whole = false) {
        std::string name = names_.claim(wish);
        constants_.say("{} : {} DEFAULT {};", name, is_whole ? "INTEGER" : "REAL",
                       is_whole ? std::to_string(static_cast<Count>(value)) : number(value));
        return name;
    }

    std::string stream(Code& measures, const std::string& wish, const char* sort) {
        std::string name = names_.claim(wish);
        streams_.say("{} : {};", name, sort);
        measures.say("MEASURE {} AT m;", name);
        return name;
    }

    void declare_station(Id s) {
        const Demands::Station& station = model_.stations[s];
        std::string servers, control;
        if (what_if_.kind == Kind::servers && what_if_.station == s) {
            servers = "round (" + swept_ + ")";
        } else if (!station.speeds.empty()) {
            const std::string speeds = names_.claim(stations_[s] + "_speeds");
            constants_.say("{} : ARRAY OF REAL DEFAULT {};", speeds, array_of(station.speeds));
            control = " (LET dispatch := sdshared (" + speeds + "))";
        } else if (!station.is_delay) {
            servers =
                constant(stations_[s] + "_servers", static_cast<double>(station.servers), true);
        }
        if (!servers.empty()) control = " (LET dispatch := sdshared (speeds_of (" + servers + ")))";
        has_servers_ |= !servers.empty();
        servers_.push_back(servers);
        parts_.say("{} : server{};", stations_[s], control);
    }

    std::string load_of(Id c) {
        const Demands::Class& job_class = model_.classes[c];
        if (what_if_.kind == Kind::mix && job_class.is_closed) {
            double total = 0;
            for (const Demands::Class& other : model_.classes)
                total += other.is_closed ? other.load : 0;
            const std::string own =
                fmt::format("round ({} * {})", swept_, static_cast<Count>(total));
            return c == what_if_.job_class ? own
                                           : fmt::format("{} - {}", static_cast<Count>(total), own);
        }
        const bool is_swept =
            what_if_.kind == (job_class.is_closed ? Kind::population : Kind::arrivals);
        const auto whole = [&](const std::string& load) {
            return job_class.is_closed ? "round (" + load + ")" : load;
        };
        if (is_swept && what_if_.job_class == c) return whole(swept_);
        const std::string load =
            constant(classes_[c] + (job_class.is_closed ? "_population" : "_rate"), job_class.load,
                     job_class.is_closed);
        return is_swept && what_if_.job_class == none ? whole(swept_ + " * " + load) : load;
    }

    void write_station_visit(Code& out, Id s, Id c) {
        const Demands::Station& station = model_.stations[s];
        const std::string owner = stations_[s] + "_" + classes_[c];
        const bool is_swept = what_if_.kind == Kind::demand && what_if_.station == s;
        const bool is_replaced = is_swept && what_if_.job_class == c;
        if (station.visits[c] == 0 && !is_replaced) return;
        const std::string visits =
            constant(owner + "_visits", station.visits[c] > 0 ? station.visits[c] : 1);
        std::string demand =
            is_replaced ? swept_ : visits + " * " + constant(owner + "_time", station.times[c]);
        if (is_swept && what_if_.job_class == none) demand = swept_ + " * " + demand;
        const std::string customers = stream(station_measures_, owner + "_customers", "STATE");
        out.blank();
        out.say("UPDATE {} BY 1;", customers);
        out.line("since := time;");
        out.say("{}.request ({} * negexp (1));", stations_[s], demand);
        out.say("UPDATE {} BY -1;", customers);
        out.say("UPDATE {} BY {};", stream(station_measures_, owner + "_throughput", "COUNT"),
                visits);
        out.say("UPDATE {} BY time - since;",
                stream(station_measures_, owner + "_residence_time", "EVENT"));
        if (!station.speeds.empty()) return;
        out.say("UPDATE {} BY {}{};", stream(station_measures_, owner + "_utilization", "COUNT"),
                demand, servers_[s].empty() ? "" : " / " + servers_[s]);
    }

    void write_class(Id c) {
        const Demands::Class& job_class = model_.classes[c];
        const std::string load = load_of(c);
        Code body;
        body.line("born := time;");
        double demand = 0;
        for (Id s = 0; s < stations_.size(); ++s) {
            write_station_visit(body, s, c);
            demand += model_.stations[s].times[c] * model_.stations[s].visits[c];
        }
        longest_gap_ = std::max(longest_gap_, job_class.is_closed ? demand : 1 / job_class.load);
        body.blank();
        body.say("UPDATE {} BY 1;", stream(class_measures_, classes_[c] + "_throughput", "COUNT"));
        body.say("UPDATE {} BY time - born;",
                 stream(class_measures_, classes_[c] + "_response_time", "EVENT"));
        services_.blank();
        services_.paste(
            fmt::format("TYPE {} SERVICE;\n  VARIABLE born, since : REAL;", classes_[c]));
        services_.open("BEGIN");
        job_class.is_closed ? services_.section("LOOP", body) : services_.append(body);
        if (job_class.is_closed) services_.line("END LOOP;");
        services_.close("END TYPE " + classes_[c] + ";");
        if (job_class.is_closed) return start_.say("CREATE {} PROCESS {};", load, classes_[c]);
        start_.say("CREATE 1 PROCESS {} EVERY negexp ({});", classes_[c], load);
    }

    void write_study(Code& out) const {
        out.line("EXPERIMENT study METHOD ANALYTICAL;");
        if (!swept_.empty()) out.line("  VARIABLE value : REAL;");
        out.open("BEGIN");
        if (!swept_.empty()) out.begin("FOR value := {} LOOP", listed(what_if_.values, number));
        out.begin("EVALUATE MODEL m : imported{};", swept_.empty() ? "" : " (value)");
        for (const std::string& station : stations_)
            out.say("EVALUATIONOBJECT {0} VIA m.{0};", station);
        out.divide("BEGIN");
        out.append(class_measures_);
        out.append(station_measures_);
        for (Id s = 0; s < stations_.size(); ++s)
            out.say("MEASURE POPULATION{} AT {};",
                    model_.stations[s].speeds.empty() ? "" : ", OCCUPATION", stations_[s]);
        out.line("CONTROL START AUTO STOP MODELTIME longest_time;");
        out.close("END EVALUATE;");
        if (!swept_.empty()) out.close("END LOOP;");
        out.close("END EXPERIMENT;");
    }

    const Demands& model_;
    const Demands::WhatIf& what_if_;
    Names names_;
    std::vector<std::string> classes_, stations_, servers_;
    std::string swept_;
    Code constants_, streams_, parts_, services_, start_, class_measures_, station_measures_;
    bool has_servers_ = false;
    double longest_gap_ = 0;
};

}  // namespace

std::string write_separable(const Demands& model, const Input& input) {
    return Separable(model).write(input.file_name());
}

}  // namespace hislang::imports::jmt
