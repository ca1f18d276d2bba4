# Modules are single (1oo1) figures. The paper gives the field devices only as voted groups, with no
# order numbers, so those carry descriptive ones. All hold for a ten-year proof test interval.
manufacturer: HIMA
source: 'Börcsök, "Safety considerations" (HIMA), table of individual systems'
components:
  - {order_number: F 3236, name: Digital input module, pfd: 9.79e-6, pfh: 2.05e-10, <<: &claim {sil: 3, mission_time: 10 a}}
  - {order_number: F 3238, name: Digital input module, pfd: 2.38e-5, pfh: 5.14e-10, <<: *claim}
  - {order_number: F 6214, name: Analog input module, pfd: 5.12e-5, pfh: 1.11e-9, <<: *claim}
  - {order_number: F 6217, name: Analog input module, pfd: 2.87e-5, pfh: 9.64e-10, <<: *claim}
  - {order_number: F 7553, name: Coupling module, pfd: 9.78e-6, pfh: 5.76e-10, <<: *claim}
  - {order_number: F 8650E, name: CPU, pfd: 2.94e-5, pfh: 4.08e-9, <<: *claim}
  - {order_number: F 3330, name: Digital output module, pfd: 8.18e-6, pfh: 6.58e-10, <<: *claim}
  - {order_number: F 3334, name: Digital output module, pfd: 1.40e-5, pfh: 6.87e-10, <<: *claim}
  - {order_number: F 6705, name: Analog output module, pfd: 1.86e-5, pfh: 6.17e-10, <<: *claim}
  - order_number: PRESSURE-2OO3
    name: Pressure sensors in 2oo3
    pfd: 1.00e-4
    pfh: 2.22e-8
    <<: &field {<<: *claim, manufacturer: generic, hft: 1, remark: an example group; SIL 3 from the system tables}
  - {order_number: TEMPERATURE-2OO3, name: Temperature sensors in 2oo3, pfd: 1.56e-4, pfh: 3.47e-8, <<: *field}
  - {order_number: VALVE-1OO2, name: Valves in 1oo2, pfd: 3.33e-5, pfh: 7.40e-9, <<: *field}
