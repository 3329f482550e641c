executable('loops', 'loops.cpp', dependencies: [hitwarp_dep, jemalloc])
executable('count_scaling', 'scaling/counted_cluster.cpp', 'scaling/scaling.cpp',
  dependencies: [hitwarp_dep, jemalloc], build_by_default: false)
