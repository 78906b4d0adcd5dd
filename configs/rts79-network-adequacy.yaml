# The IEEE RTS-79 with its lines, by DC power flow: as published, at 80 % of the ratings, and as one node
study: adequacy
system: rts79-network
solver: {years: 10000}

cases:
  as-built: {}
  derated:
    system.ties.L1.capacity_mw: 140
    system.ties.L2.capacity_mw: 140
    system.ties.L3.capacity_mw: 140
    system.ties.L4.capacity_mw: 140
    system.ties.L5.capacity_mw: 140
    system.ties.L6.capacity_mw: 140
    system.ties.L7.capacity_mw: 320
    system.ties.L8.capacity_mw: 140
    system.ties.L9.capacity_mw: 140
    system.ties.L10.capacity_mw: 140
    system.ties.L11.capacity_mw: 140
    system.ties.L12.capacity_mw: 140
    system.ties.L13.capacity_mw: 140
    system.ties.L14.capacity_mw: 320
    system.ties.L15.capacity_mw: 320
    system.ties.L16.capacity_mw: 320
    system.ties.L17.capacity_mw: 320
    system.ties.L18.capacity_mw: 400
    system.ties.L19.capacity_mw: 400
    system.ties.L20.capacity_mw: 400
    system.ties.L21.capacity_mw: 400
    system.ties.L22.capacity_mw: 400
    system.ties.L23.capacity_mw: 400
    system.ties.L24.capacity_mw: 400
    system.ties.L25.capacity_mw: 400
    system.ties.L26.capacity_mw: 400
    system.ties.L27.capacity_mw: 400
    system.ties.L28.capacity_mw: 400
    system.ties.L29.capacity_mw: 400
    system.ties.L30.capacity_mw: 400
    system.ties.L31.capacity_mw: 400
    system.ties.L32.capacity_mw: 400
    system.ties.L33.capacity_mw: 400
    system.ties.L34.capacity_mw: 400
    system.ties.L35.capacity_mw: 400
    system.ties.L36.capacity_mw: 400
    system.ties.L37.capacity_mw: 400
    system.ties.L38.capacity_mw: 400
  one-node: {system.operation.transfers: unlimited}
