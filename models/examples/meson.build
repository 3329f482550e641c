executable('cluster', 'cluster.cpp', dependencies: [hitwarp_dep, jemalloc])
