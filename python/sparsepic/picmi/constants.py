"""Physical constants in SI, from CODATA 2022, under PICMI's names."""
c = 299792458.0
ep0 = 8.8541878188e-12
mu0 = 1 / (ep0 * c**2)
q_e = 1.602176634e-19
m_e = 9.1093837139e-31
m_p = 1.67262192595e-27
m_u = 1.66053906892e-27
hbar = 1.0545718176461565e-34
kb = 1.380649e-23
