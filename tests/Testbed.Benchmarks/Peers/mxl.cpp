// Exact MXL iterations in Eigen, with no allocation in the loop. Numbers: receive antennas, iterations to report, step, each user's antennas.
#include "peer.h"
#include <Eigen/Dense>

using namespace Eigen;
using complex = std::complex<double>;
using UserMatrix = Matrix<complex, Dynamic, Dynamic, ColMajor, 8, 8>;

int main(int argc, char **argv) {
    const int n = std::atoi(argv[3]), iterations = std::atoi(argv[4]);
    const double step = std::atof(argv[5]);
    std::vector<UserMatrix> y, q;
    int columns = 0;
    for (int i = 6; i < argc; i++) {
        const int m = std::atoi(argv[i]);
        y.push_back(UserMatrix::Zero(m, m));
        q.push_back(UserMatrix::Identity(m, m) / m);
        columns += m;
    }

    const MatrixXcd h = Map<Matrix<complex, Dynamic, Dynamic, RowMajor>>(read_input<complex>(argv[1]), n, columns);
    MatrixXcd shaped(n, columns), whitened(n, columns), w(n, n);
    LLT<MatrixXcd> cholesky(n);
    SelfAdjointEigenSolver<UserMatrix> eigen;
    const auto iterate = [&] {
        for (size_t k = 0, at = 0; k < q.size(); at += q[k++].rows())
            shaped.middleCols(at, q[k].rows()).noalias() = h.middleCols(at, q[k].rows()) * q[k];
        w.setIdentity();
        w.triangularView<Lower>() += shaped * h.adjoint();
        whitened = h;
        cholesky.compute(w).matrixL().solveInPlace(whitened);
        for (size_t k = 0, at = 0; k < q.size(); at += q[k++].rows()) {
            const auto z = whitened.middleCols(at, q[k].rows());
            y[k].noalias() += step * z.adjoint().lazyProduct(z);
            eigen.compute(y[k]);
            Array<double, Dynamic, 1, ColMajor, 8> power = (eigen.eigenvalues().array() - eigen.eigenvalues().maxCoeff()).max(-100).exp();
            const UserMatrix weighted = eigen.eigenvectors() * (power / power.sum()).matrix().asDiagonal();
            q[k].noalias() = weighted.lazyProduct(eigen.eigenvectors().adjoint());
        }
    };

    for (int i = 0; i < iterations; i++) iterate();
    std::vector<complex> result;
    for (const auto &matrix : q)
        for (const auto value : matrix.reshaped<RowMajor>()) result.push_back(value);
    report(argv[2], result, best_seconds(iterate), "Eigen");
}
