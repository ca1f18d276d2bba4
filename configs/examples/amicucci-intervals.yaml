# The safety-rated monitored stop of Amicucci, Pera and Del Prete (2022), at each interval of their Tables 10 and 13.
plcsafety: 1
name: Monitored stop at six diagnostic test intervals
method: iec61508
defaults: {proof_test_interval: 8760 h, mrt: 8 h, beta: 2 %, beta_d: 1 %}

parts:
  power_supply: {lambda: 250 fit, dangerous_fraction: 50 %, dc: 99 %}
  voltage_monitor: {lambda: 250 fit, dangerous_fraction: 50 %, dc: 99 %}
  channel_1: {lambda: 450 fit, dangerous_fraction: 50 %, dc: 90 %}
  channel_2: {lambda: 450 fit, dangerous_fraction: 50 %, dc: 90 %}
  power_module: {lambda: 520 fit, dangerous_fraction: 50 %, dc: 90 %}
  motors: {lambda: 70 fit, dangerous_fraction: 50 %, dc: 90 %}

subsystems:
  supply:
    architecture: 1oo1
    channels: [[power_supply, voltage_monitor]]
    common_cause_credit: true
  power: {architecture: 1oo1, channels: [[power_module, motors]], common_cause_credit: true}
  control_8h: {architecture: 1oo2, channels: [channel_1, channel_2], diagnostic_test_interval: 8 h}
  control_24h: {architecture: 1oo2, channels: [channel_1, channel_2], diagnostic_test_interval: 24 h}
  control_168h: {architecture: 1oo2, channels: [channel_1, channel_2], diagnostic_test_interval: 168 h}
  control_720h: {architecture: 1oo2, channels: [channel_1, channel_2], diagnostic_test_interval: 720 h}
  control_2160h: {architecture: 1oo2, channels: [channel_1, channel_2], diagnostic_test_interval: 2160 h}
  control_8760h: {architecture: 1oo2, channels: [channel_1, channel_2], diagnostic_test_interval: 8760 h}

functions:
  stop_8h: {requires: SIL 2, chain: [supply, control_8h, power]}
  stop_24h: {requires: SIL 2, chain: [supply, control_24h, power]}
  stop_168h: {requires: SIL 2, chain: [supply, control_168h, power]}
  stop_720h: {requires: SIL 2, chain: [supply, control_720h, power]}
  stop_2160h: {requires: SIL 2, chain: [supply, control_2160h, power]}
  stop_8760h: {requires: SIL 2, chain: [supply, control_8760h, power]}
