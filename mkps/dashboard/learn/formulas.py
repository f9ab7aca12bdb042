"""The paper's models in LaTeX, with its letters and equation numbers."""

MODEL = r"""\begin{aligned}
\max\ & \sum_{i,j,t} p_{ijt}\,x_{ijt} - \sum_{i,t} f_{it}\,y_{it} && (1) \\
& \sum_{i,j} w_{ij}\,x_{ijt} + \sum_i s_i\,y_{it} \le r_t \quad \forall t && (2) \\
& x_{ijt} \le y_{it} \quad \forall i,j,t && (3) \\
& \sum_t y_{it} \le 1 \quad \forall i && (4) \\
& x_{ijt},\ y_{it} \in \{0,1\} && (5)
\end{aligned}"""
WIDER_MODEL = r"""\begin{aligned}
\max\ & \textstyle\sum_{i,j,t} p_{ijt}\,x_{ijt} - \sum_{i,t} f_{it}\,y_{it} && (1) \\
& \textstyle\sum_{i,j} w_{ijt}\,x_{ijt} + \sum_i s_{it}\,y_{it} \le r_t \quad \forall t && (2) \\
& x_{ijt} \le y_{it} \quad \forall i,j,t && (3) \\
& \textstyle\sum_t y_{it} \le k_i \quad \forall i && (4) \\
& x_{ijt},\ y_{it} \in \{0,1\} && (5) \\
& \textstyle\sum_t x_{ijt} \le 1 \quad \forall i,j && (7)
\end{aligned}"""
LP = r"\text{LP:}\quad (1)\text{–}(4), \quad x_{ijt} \in [0,1], \quad y_{it} \in [0,1]"
LIMITS = r"d_t = \bigl|\{\, i : y_{it} > 0 \,\}\bigr|, \qquad \sum_i y_{it} \le d_t \quad (6)"
RP = r"\text{RP:}\quad (1)\text{–}(4), \quad x \in [0,1], \quad y \in \{0,1\}"
RP_V = r"\text{RP-V:}\quad \text{RP and } \textstyle\sum_i y_{it} \le d_t"
RESIDUAL = r"""\begin{aligned}
\max\ & \textstyle\sum_{i,j} p_{ijt}\,x_{ijt} \quad \text{over the families with } y_{it} = 1 \\
& \textstyle\sum_{i,j} w_{ij}\,x_{ijt} \le r'_t = r_t - \sum_i s_i\,y_{it} \\
& x_{ijt} \in \{0,1\}
\end{aligned}"""
LADDER = r"\text{LP} \ \ge\ \text{RP} \ \ge\ \text{optimum} \ \ge\ \text{any plan}"

LETTERS = """
- $y_{it} = 1$ sets family $i$ up in knapsack $t$. That takes the weight $s_i$ and costs $f_{it}$.
- $x_{ijt} = 1$ puts its order $j$ there. That takes the weight $w_{ij}$ and earns $p_{ijt}$.
- **(2)** Orders and setups fit in the capacity $r_t$.
- **(3)** No order runs without its family's setup.
- **(4)** A family runs in one knapsack at most.
"""
WIDER_LETTERS = """
- $y_{it} = 1$ sets family $i$ up in knapsack $t$. That takes the weight $s_{it}$ and costs $f_{it}$.
- $x_{ijt} = 1$ puts its order $j$ there. That takes the weight $w_{ijt}$ and earns $p_{ijt}$.
- **(2)** and **(3)**: all fits in the capacity $r_t$, and no order runs without its setup.
- **(4)** A family runs in $k_i$ knapsacks at most, and **(7)** an order once.
- Your data needs our extension of the paper, where $k_i = 1$ and no weight depends on $t$.
"""
