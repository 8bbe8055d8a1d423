// The LDPC speed baseline: IT++'s decoder alone, for ten full iterations on one NR code block.
// Prints its Mbit/s as JSON.
//   bench-itpp-ldpc 1024|8448      (rate 1/2 and rate 1/3)
#include <itpp/itcomm.h>

#include <chrono>
#include <cstdio>
#include <string>

namespace
{
struct nr_entry {
    int row, column, shifts[8];
};
#include "fec/nr_graphs.inc"

template <size_t count>
double measure(const nr_entry (&graph)[count], int bits, int z, int set, int rows, int columns)
{
    itpp::LDPC_Parity checks(rows * z, columns * z);
    for (const nr_entry &e : graph)
        for (int i = 0; i < z && e.row < rows; i++)
            checks.set(e.row * z + i, e.column * z + (i + e.shifts[set]) % z, 1);
    itpp::LDPC_Code code(&checks, nullptr, false);
    code.set_exit_conditions(10, false, false);
    std::chrono::duration<double> elapsed{0};
    int frames = 0;
    for (; elapsed.count() < 1; frames++) {
        itpp::vec llrs = 4.0 + std::sqrt(8.0) * itpp::randn(columns * z);
        llrs.set_subvector(0, 2 * z - 1, 0.0);
        const itpp::QLLRvec in = code.get_llrcalc().to_qllr(llrs);
        itpp::QLLRvec out;
        const auto start = std::chrono::steady_clock::now();
        code.bp_decode(in, out);
        elapsed += std::chrono::steady_clock::now() - start;
    }
    return frames / elapsed.count() * bits / 1e6;
}
} // namespace

int main(int argc, char **argv)
try {
    const bool is_long = argc == 2 && std::string(argv[1]) == "8448";
    std::printf("{\"mbit_per_s\": %.4f}\n", is_long ? measure(base_graph_1, 8448, 384, 1, 46, 68)
                                                    : measure(base_graph_2, 1024, 104, 6, 12, 22));
    return 0;
} catch (const std::exception &failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    return 2;
}
