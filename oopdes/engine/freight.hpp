// Carries the parcels of a standstill between the processes of a run, by way of the first. Every
// process calls the same of these. They go in rounds, so nobody holds more than one from each.
#pragma once

#include <string>

#include "oopdes/standstill/pieces.hpp"

namespace oopdes::detail {

class Cluster;

using Packing = hitwarp::FunctionRef<void(ParcelSink)>;

// The first process takes what all pack.
void collect_parcels(Cluster* cluster, Packing pack, ParcelSink take);

// Each takes what the others pack.
void exchange_parcels(Cluster& cluster, Packing pack, ParcelSink take);

// All take what the first process reads, up to an empty parcel.
void spread_parcels(Cluster* cluster, hitwarp::FunctionRef<std::string()> read, ParcelSink take);

}  // namespace oopdes::detail
