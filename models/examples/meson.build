executable('cluster', 'cluster.cpp', dependencies: [hitwarp_dep, jemalloc])
executable('own_protocol', 'own_protocol.cpp', dependencies: [hitwarp_dep, jemalloc])

workstation = custom_target(input: 'devs_frame/workstation.hit', output: 'workstation.hit.hpp',
  command: [hitwarp, 'translate', '@INPUT@', '-o', '@OUTPUT@'])
executable('frame', 'devs_frame/main.cpp', workstation, dependencies: [hitwarp_dep, jemalloc])

office = custom_target(input: 'embedded/office.hit', output: 'office.hit.hpp',
  command: [hitwarp, 'translate', '@INPUT@', '-o', '@OUTPUT@'])
executable('staffing', 'embedded/staffing.cpp', office, dependencies: hitwarp_dep)
