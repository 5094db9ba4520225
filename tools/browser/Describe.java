import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import net.sourceforge.plantuml.SourceStringReader;
import net.sourceforge.plantuml.cucadiagram.IEntity;
import net.sourceforge.plantuml.cucadiagram.IGroup;
import net.sourceforge.plantuml.cucadiagram.Link;
import net.sourceforge.plantuml.statediagram.StateDiagram;

/** Prints what Debian's PlantUML finds in each file, as lines of fields with tabs between them. */
public class Describe {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            var blocks = new SourceStringReader(Files.readString(Path.of(file))).getBlocks();
            if (!blocks.isEmpty() && blocks.get(0).getDiagram() instanceof StateDiagram diagram) {
                describe(file, diagram);
            }
        }
    }

    private static void describe(String file, StateDiagram diagram) {
        List<IEntity> entities = new ArrayList<>(diagram.getLeafsvalues());
        entities.addAll(diagram.getGroups(false));
        for (IEntity entity : entities) {
            Object kind = entity.isGroup() ? ((IGroup) entity).getGroupType() : entity.getLeafType();
            print(file, "node", entity.getCodeGetName(), entity.getParentContainer().getCodeGetName(), kind);
        }
        for (Link link : diagram.getLinks()) {
            // An arrow that is drawn up or to the left is stored the other way round.
            IEntity from = link.isInverted() ? link.getEntity2() : link.getEntity1();
            IEntity to = link.isInverted() ? link.getEntity1() : link.getEntity2();
            String label = link.getLabel().toString().equals("NULL") ? "" : String.join(" ", link.getLabel());
            if (!link.isHidden() && !link.isInvis()) {
                print(file, "edge", from.getCodeGetName(), to.getCodeGetName(), label);
            }
        }
    }

    private static void print(String file, String what, String first, String second, Object third) {
        System.out.println(String.join("\t", file, what, first, second, third.toString().replace('\t', ' ')));
    }
}
