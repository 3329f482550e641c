executable('loops', 'loops.cpp', dependencies: [hitwarp_dep, jemalloc])
