executable('unit_tests', files(
  'hit/component/component_test.cpp', 'hit/component/control_test.cpp',
  'hit/component/interruptions_test.cpp',
  'hit/component/rollback_test.cpp', 'hit/component/service_array_test.cpp',
  'hit/measure/statistics_test.cpp',
  'hit/picture/picture_test.cpp',
  'hit/solve/solve_test.cpp',
  'lib/lib_test.cpp',
  'lib/memory/memory_test.cpp',
  'lib/numeric/random_test.cpp',
  'lib/os/cores_test.cpp',
  'lib/text/table_test.cpp',
  'oopdes/cell/space_test.cpp',
  'oopdes/devs/devs_test.cpp', 'oopdes/devs/textbook_test.cpp',
  'oopdes/engine/switchboard_test.cpp',
  'oopdes/kernel/event_list_test.cpp', 'oopdes/kernel/kernel_test.cpp',
  'oopdes/mapping/inland_test.cpp', 'oopdes/mapping/tenants_test.cpp',
  'oopdes/parallel/breeding_test.cpp',
  'oopdes/parallel/rollback_test.cpp', 'oopdes/parallel/time_warp_test.cpp',
  'oopdes/protocol/protocol_test.cpp',
  'oopdes/report/advice_test.cpp', 'oopdes/report/details_test.cpp',
  'oopdes/report/panels_test.cpp',
  'oopdes/standstill/standstill_test.cpp',
  'oopdes/state/store_test.cpp',
  'support/main.cpp', 'support/seeded_cluster.cpp', 'support/session.cpp'),
  dependencies: [hitwarp_dep, doctest, jemalloc], override_options: for_checks_alone)

# Each mode needs a process in which nothing has been built yet.
lazy_library = shared_library('lazy', 'oopdes/kernel/lazy_library.cpp')
executable('speculation', 'oopdes/kernel/speculation.cpp', link_with: lazy_library,
  dependencies: hitwarp_dep)

# With canaries in its frames, as some systems compile by default.
executable('survivor', 'oopdes/snapshot/survivor.cpp', cpp_args: '-fstack-protector-all',
  dependencies: hitwarp_dep)

# A program of its own, since it has its own malloc.
translation = generator(hitwarp, output: '@PLAINNAME@.hpp',
  arguments: ['translate', '@INPUT@', '-o', '@OUTPUT@'])
executable('host', 'support/main.cpp', 'system/embedding/host.cpp',
  translation.process('system/embedding/clock.hit', '../models/examples/embedded/office.hit'),
  dependencies: [hitwarp_dep, doctest])
