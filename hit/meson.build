sources += files('as_devs.cpp', 'component.cpp', 'control.cpp', 'distribution.cpp',
  'evaluation.cpp', 'gateway.cpp',
  'rounding.cpp',
  'messages.cpp', 'meter.cpp', 'part.cpp', 'service.cpp', 'strands.cpp', 'work_clock.cpp')
sources += files('bottlenecks.cpp', 'picture.cpp', 'picture_dot.cpp')
sources += files('solve/chain.cpp', 'solve/mva.cpp', 'solve/network.cpp', 'solve/schweitzer.cpp',
  'solve/steady_state.cpp')
