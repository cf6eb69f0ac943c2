signal: {order: 3, photons: 1.0}
modulator: {v_pi: 2, full_scale: 2.5, v_min: -1, v_max: 2, dac_bits: 8}
fpga: {table_words: 16}
