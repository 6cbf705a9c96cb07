using Testbed.Hardware.Tests.Contract;
using Testbed.Radio;

namespace Testbed.Hardware.Tests.Boards;

public abstract class ThroughDriver(Board board, string device) : RadioContract, IClassFixture<Board>
{
    private protected override bool IsSimulated => false;

    private protected override IRadio Open() => board.Open(device);
}

public sealed class UhdContract(Board board) : ThroughDriver(board, Board.B210(1));

public sealed class LimeContract(Board board) : ThroughDriver(board, Board.Lime(1));
