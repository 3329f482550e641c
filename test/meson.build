executable('unit_tests',
  'support/main.cpp', 'support/seeded_cluster.cpp', 'support/session.cpp',
  'lib/lib_test.cpp', 'lib/random_test.cpp',
  'oopdes/event_list_test.cpp', 'oopdes/kernel_test.cpp', 'oopdes/store_test.cpp',
  'oopdes/station_test.cpp', 'oopdes/switchboard_test.cpp',
  'oopdes/protocol_test.cpp', 'oopdes/devs/devs_test.cpp', 'oopdes/devs/textbook_test.cpp',
  'models/cell/space_test.cpp',
  'hit/component_test.cpp', 'hit/rollback_test.cpp', 'hit/statistics_test.cpp',
  'hit/picture_test.cpp', 'hit/service_array_test.cpp', 'hit/solve_test.cpp',
  dependencies: [hitwarp_dep, jemalloc])

# A program of its own, since it has its own malloc.
translation = generator(hitwarp, output: '@PLAINNAME@.hpp',
  arguments: ['translate', '@INPUT@', '-o', '@OUTPUT@'])
executable('host', 'support/main.cpp', 'embedding/host.cpp',
  translation.process('embedding/clock.hit', '../models/examples/embedded/office.hit'),
  dependencies: hitwarp_dep)
