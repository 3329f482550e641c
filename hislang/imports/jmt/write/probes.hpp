// The streams behind the performance indices. An UPDATE is only written where an index wants it.
#pragma once

#include "hislang/imports/jmt/write/draft.hpp"

namespace hislang::imports::jmt {

class Probes {
public:
    struct Probe {
        Index index;  // without its class, if no other comes there
        std::string stream, object;
    };

    // `is_plain` tells the nodes whose part sees all of a visit, and so has standard streams for
    // it.
    Probes(Draft& draft, const std::function<bool(Id)>& is_plain);

    bool wants(Quantity quantity, Site site) const;

    void update(Code& out, Quantity quantity, Site site, std::string_view value,
                std::string_view job_class = "class");

    // A job has reached a sink or its reference station.
    void complete(Code& out);

    // A job of the class `was` has got another.
    void change_class(Code& out);

    // Whether a class's passage has a beginning of its own, `class_born`.
    bool splits_passages() const { return splits_passages_; }

    const std::vector<Probe>& all() const { return probes_; }
    const Code& streams() const { return streams_; }

private:
    void add(const Index& index, const std::function<bool(Id)>& is_plain);
    std::string wish_for(const Index& index) const;
    void feed(Code& out, const Probe& probe, std::string_view value, std::string_view job_class);
    void report_residence(Code& out, const Probe& probe, const std::string& condition);

    Draft& draft_;
    std::vector<Probe> probes_;  // in the file's order
    std::vector<Probe> own_;     // each stream of the model once
    Code streams_;
    bool splits_passages_ = false;
};

}  // namespace hislang::imports::jmt
