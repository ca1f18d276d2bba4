# Modules that are known to carry no safety data, and those that PROFIsafe treats as a black channel.
manufacturer: Siemens
source: Order number and name as in a TIA Portal V17 hardware export; no safety figure
components:
  - {order_number: 6ES7 515-2AM01-0AB0, name: CPU 1515-2 PN, kind: standard}
  - {order_number: 6ES7 131-6BH01-0BA0, name: ET 200SP DI 16x24VDC ST, kind: standard}
  - {order_number: 6ES7 132-6BD20-0BA0, name: ET 200SP DQ 4x24VDC/2A ST, kind: standard}
  - {order_number: 6ES7 132-6BF01-0BA0, name: ET 200SP DQ 8x ST, kind: standard}
  - {order_number: 6ES7 132-6BH01-0BA0, name: ET 200SP DQ 16x ST, kind: standard}
  - {order_number: 6ES7 134-6FB00-0BA1, name: ET 200SP AI 2xU ST, kind: standard}
  - {order_number: 6ES7 134-6GD01-0BA1, name: ET 200SP AI 4xI 2-/4-wire ST, kind: standard}
  - {order_number: 6ES7 134-6HD00-0BA1, name: ET 200SP AI 4xU/I 2-wire ST, kind: standard}
  - {order_number: 6ES7 134-6JD00-0CA1, name: ET 200SP AI 4xRTD HF, kind: standard}
  - {order_number: 6ES7 135-6GB00-0BA1, name: ET 200SP AQ 2xI ST, kind: standard}
  - {order_number: 6ES7 135-6HD00-0BA1, name: ET 200SP AQ 4xU/I ST, kind: standard}
  - {order_number: 6ES7 138-6CG00-0BA0, name: ET 200SP Timer DIDQ 10x, kind: standard}
  - {order_number: 6ES7 193-6PA00-0AA0, name: ET 200SP server module, kind: standard}
  - {order_number: 6ES7 155-6AU00-0CN0, name: ET 200SP interface module IM 155-6 PN, kind: black-channel}
  - {order_number: 6ES7 193-6AR00-0AA0, name: BusAdapter BA 2xRJ45, kind: black-channel}
  - order_number: 6ES7 315-2EH14-0AB0
    name: CPU 315-2 PN/DP
    kind: standard
    source: Order number and name as such a CPU reports them; no safety figure
  - order_number: 6ES7 131-6BF01-0BA0
    name: ET 200SP DI 8x24VDC ST
    kind: standard
    source: &recalled Order number recalled, not confirmed; no safety figure
  - {order_number: 6GK5 008-0BA10-1AB2, name: SCALANCE XB008 switch, kind: black-channel, source: *recalled}
  - {order_number: 6GK5 208-0BA10-2AA3, name: SCALANCE X208 switch, kind: black-channel, source: *recalled}
