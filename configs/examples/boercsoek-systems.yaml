# The twelve systems of Börcsök's "Safety considerations" (HIMA). The rates of the input modules are fitted to
# his 1oo1 and 1oo2 rows. His redundant CPU and output rows do not follow from his 1oo1 rows, so they are declared.
plcsafety: 1
name: Börcsök's twelve systems
method: iec61508-2000
mission_time: 10 a
defaults: {proof_test_interval: 10 a, mttr: 8 h, beta: 2 %, beta_d: 1 %}

parts:
  pressure: {component: PRESSURE-2OO3}
  temperature: {component: TEMPERATURE-2OO3}
  valves: {component: VALVE-1OO2}
  bus: {component: F 7553}
  cpu_1oo1: {component: F 8650E}
  do_1oo1: {component: F 3334}
  ao_1oo1: {component: F 6705}
  cpu_1oo2: {pfd: 3.08e-6, pfh: 7.24e-9, sil: 3}
  do_1oo2: {pfd: 6.09e-7, pfh: 1.29e-9, sil: 3}
  ao_1oo2: {pfd: 3.78e-7, pfh: 2.26e-9, sil: 3}
  di_a: &F3238 {lambda_du: 5.14e-10, lambda_dd: 1.533e-7, sil: 3}
  di_b: *F3238
  di_c: *F3238
  ai_a: &F6214 {lambda_du: 1.11e-9, lambda_dd: 3.384e-7, sil: 3}
  ai_b: *F6214
  ai_c: *F6214

subsystems:
  di_1oo2: {architecture: 1oo2, channels: [di_a, di_b]}
  di_2oo3: {architecture: 2oo3, channels: [di_a, di_b, di_c]}
  ai_1oo2: {architecture: 1oo2, channels: [ai_a, ai_b]}
  ai_2oo3: {architecture: 2oo3, channels: [ai_a, ai_b, ai_c]}

functions:
  system_1: {requires: SIL 3, demand: low, chain: [pressure, temperature, di_1oo2, bus, cpu_1oo1, do_1oo1, valves]}
  system_2: {requires: SIL 3, demand: low, chain: [pressure, temperature, di_1oo2, bus, cpu_1oo2, do_1oo1, valves]}
  system_3: {requires: SIL 3, demand: low, chain: [pressure, temperature, di_2oo3, bus, cpu_1oo1, do_1oo2, valves]}
  system_4: {requires: SIL 3, demand: low, chain: [pressure, temperature, di_2oo3, bus, cpu_1oo2, do_1oo2, valves]}
  system_5: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_1oo2, bus, cpu_1oo1, do_1oo1, valves]}
  system_6: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_1oo2, bus, cpu_1oo2, do_1oo1, valves]}
  system_7: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_2oo3, bus, cpu_1oo1, do_1oo2, valves]}
  system_8: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_2oo3, bus, cpu_1oo2, do_1oo2, valves]}
  system_9: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_1oo2, bus, cpu_1oo1, ao_1oo1, valves]}
  system_10: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_1oo2, bus, cpu_1oo2, ao_1oo1, valves]}
  system_11: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_2oo3, bus, cpu_1oo1, ao_1oo2, valves]}
  system_12: {requires: SIL 3, demand: low, chain: [pressure, temperature, ai_2oo3, bus, cpu_1oo2, ao_1oo2, valves]}
