signal: {order: 3, photons: 1.0}
modulator: {v_pi: 2, full_scale: 2.5, v_min: -1, v_max: 2, dac_bits: 8}
phase_shifter: {v_pi: 2, v_min: -3, v_max: 3, v_park: 1, dac_bits: 10}
fpga: {clock: 8 MHz, baud_rate: 1000000, table_words: 32, fifo_words: 64}
