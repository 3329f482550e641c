project('staffing', 'cpp', default_options: ['cpp_std=c++20', 'optimization=2', 'debug=false'])

hitwarp_dep = dependency('hitwarp')
office = custom_target(input: 'office.hit', output: 'office.hit.hpp',
  command: [find_program('hitwarp'), 'translate', '@INPUT@', '-o', '@OUTPUT@'])
executable('staffing', 'staffing.cpp', office, dependencies: hitwarp_dep)
