executable('unit_tests',
  'support/main.cpp', 'support/seeded_cluster.cpp', 'support/session.cpp',
  'lib/lib_test.cpp', 'lib/memory_test.cpp', 'lib/random_test.cpp',
  'oopdes/event_list_test.cpp', 'oopdes/kernel_test.cpp', 'oopdes/store_test.cpp',
  'oopdes/station_test.cpp', 'oopdes/switchboard_test.cpp',
  'oopdes/protocol_test.cpp', 'oopdes/devs/devs_test.cpp', 'oopdes/devs/textbook_test.cpp',
  'models/cell/space_test.cpp',
  'hit/component_test.cpp', 'hit/rollback_test.cpp', 'hit/statistics_test.cpp',
  'hit/picture_test.cpp', 'hit/service_array_test.cpp', 'hit/solve_test.cpp',
  dependencies: [hitwarp_dep, doctest, jemalloc])

# Each mode needs a process in which nothing has been built yet.
lazy_library = shared_library('lazy', 'oopdes/lazy_library.cpp')
executable('speculation', 'oopdes/speculation.cpp', link_with: lazy_library,
  dependencies: hitwarp_dep)

# A program of its own, since it has its own malloc.
translation = generator(hitwarp, output: '@PLAINNAME@.hpp',
  arguments: ['translate', '@INPUT@', '-o', '@OUTPUT@'])
executable('host', 'support/main.cpp', 'embedding/host.cpp',
  translation.process('embedding/clock.hit', '../models/examples/embedded/office.hit'),
  dependencies: [hitwarp_dep, doctest])
