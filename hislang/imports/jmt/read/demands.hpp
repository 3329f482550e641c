// What a JMVA file says: the demands of classes at stations.
#pragma once

#include "hislang/imports/jmt/read/network.hpp"
#include "hislang/imports/reading/xml.hpp"

namespace hislang::imports::jmt {

struct Demands {
    struct Class {
        std::string name;
        bool is_closed = false;
        double load = 0;  // the population, or the rate of arrivals
    };
    struct Station {
        std::string name;
        bool is_delay = false;
        Count servers = 1;
        std::vector<double> speeds;         // for 1, 2, ... jobs, if they depend on the load
        std::vector<double> times, visits;  // for each class
    };
    // For all classes, the values of all but the servers are factors.
    struct WhatIf {
        enum class Kind : std::uint8_t { no, arrivals, population, mix, demand, servers };
        Kind kind = Kind::no;
        Id job_class = none, station = none;
        std::vector<double> values;
    };

    std::string description;
    std::vector<Class> classes;
    std::vector<Station> stations;
    WhatIf what_if;
};

Demands read_demands(const Xml& xml);

}  // namespace hislang::imports::jmt
