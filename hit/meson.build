library_folders += {
  'hit': ['evaluation', 'gateway'],
  'hit/component': ['as_devs', 'calls', 'component', 'component_control', 'control', 'part', 'plain_server',
    'rounding', 'service', 'strands', 'work_clock'],
  'hit/measure': ['meter', 'sketch'],
  'hit/picture': ['bottlenecks', 'picture', 'picture_dot'],
  'hit/solve': ['chain', 'mva', 'network', 'schweitzer', 'steady_state'],
}
